package esdb

import (
	"context"
	"net"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/gossip"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/serverfeatures"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/shared"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// clientSide matches the goroutines of the pool, of the client and of gRPC's client side.
// A connection that was dropped without being closed keeps some for ever.
var clientSide = regexp.MustCompile(`esdb\.\(\*pool\)|esdb\.connectionStateMachine|CallbackSerializer|http2Client`)

// watchGoroutines returns a count of those on the client side that have started since, and still run.
func watchGoroutines() (running func() int) {
	list := func() map[string]bool {
		ids, stacks := map[string]bool{}, make([]byte, 4<<20)
		for stack := range strings.SplitSeq(string(stacks[:runtime.Stack(stacks, true)]), "\n\n") {
			if id, _, _ := strings.Cut(stack, "["); clientSide.MatchString(stack) {
				ids[id] = true
			}
		}
		return ids
	}
	before := list()
	return func() (n int) {
		for id := range list() {
			if !before[id] {
				n++
			}
		}
		return n
	}
}

func wantNothingLeft(t *testing.T, cluster *esdbtest.Cluster, running func() int, s *Store) {
	t.Helper()
	s.Close()
	expect.Eventually(t, "every connection is closed", func() bool { return cluster.Connections() == 0 })
	expect.Eventually(t, "every goroutine has ended", func() bool { return running() == 0 })
}

// serve answers every call with answer, on a port of loopback.
func serve(t *testing.T, answer func(method string, call grpc.ServerStream) error) (port int) {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	expect.NoError(t, err)
	server := grpc.NewServer(grpc.UnknownServiceHandler(func(_ any, call grpc.ServerStream) error {
		method, _ := grpc.MethodFromServerStream(call)
		return answer(method, call)
	}))
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return listener.Addr().(*net.TCPAddr).Port
}

// Each redirect to such a leader costs a connection that nothing can close, so there must be no second one.
func TestALeaderOutOfReachIsSoughtByGossip(t *testing.T) {
	var attempts, redirects atomic.Int64
	leader := serve(t, func(string, grpc.ServerStream) error {
		attempts.Add(1)
		return status.Error(codes.Unavailable, "out of reach")
	})
	follower := serve(t, func(method string, call grpc.ServerStream) error {
		switch {
		case strings.Contains(method, "GetSupportedMethods"):
			return call.SendMsg(&serverfeatures.SupportedMethods{EventStoreServerVersion: "24.10.0"})
		case strings.Contains(method, "Gossip"):
			if err := call.RecvMsg(&shared.Empty{}); err != nil {
				return err
			}
			return call.SendMsg(&gossip.ClusterInfo{Members: []*gossip.MemberInfo{{
				State:        gossip.MemberInfo_Leader,
				IsAlive:      true,
				HttpEndPoint: &gossip.EndPoint{Address: "127.0.0.1", Port: uint32(leader)},
			}}})
		}
		redirects.Add(1)
		call.SetTrailer(metadata.Pairs("exception", "not-leader", "leader-endpoint-host", "127.0.0.1",
			"leader-endpoint-port", strconv.Itoa(leader)))
		return status.Error(codes.NotFound, "not leader")
	})

	s := open(t, "esdb://127.0.0.1:"+strconv.Itoa(follower)+"?tls=false")
	_, err := s.Head(t.Context())
	wantErr(t, err, eventstore.ErrUnavailable)
	expect.Eventually(t, "the leader has been tried several times", func() bool { return attempts.Load() >= 5 })
	expect.Equal(t, redirects.Load(), 1)
}
