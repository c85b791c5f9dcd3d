package esdbtest

import (
	"context"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/gossip"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/persistent"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/serverfeatures"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/shared"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

const (
	host = "127.0.0.1"
	// followerLag is how long an event takes to reach a follower.
	followerLag = time.Second
)

// node is one member of the cluster. It serves the streams API.
type node struct {
	streams.UnimplementedStreamsServer
	cluster  *Cluster
	listener *listener
	server   *grpc.Server
}

func newNode(c *Cluster) (*node, error) {
	raw, err := new(net.ListenConfig).Listen(context.Background(), "tcp", host+":0")
	if err != nil {
		return nil, err
	}
	options := []grpc.ServerOption{
		grpc.MaxRecvMsgSize(17 << 20),
		// gRPC's default would hang up on the client for its pings.
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: time.Millisecond, PermitWithoutStream: true}),
	}
	if c.security != nil {
		options = append(options, grpc.Creds(c.security.transport))
	}
	n := &node{
		cluster:  c,
		listener: &listener{Listener: raw, cluster: c, conns: map[*conn]bool{}},
		server:   grpc.NewServer(options...),
	}
	streams.RegisterStreamsServer(n.server, n)
	gossip.RegisterGossipServer(n.server, gossipServer{cluster: c})
	serverfeatures.RegisterServerFeaturesServer(n.server, featureServer{version: c.version})
	persistent.RegisterPersistentSubscriptionsServer(n.server, groupServer{log: c.log})
	return n, nil
}

func (n *node) leads() bool { return n.cluster.leaderNode() == n }

// visible cuts events, oldest first, down to those that have reached this node.
func (n *node) visible(events []*event) []*event {
	if n.leads() {
		return events
	}
	end, _ := slices.BinarySearchFunc(events, time.Now().Add(-followerLag), func(e *event, at time.Time) int { return e.created.Compare(at) })
	return events[:end]
}

func requiresLeader(ctx context.Context) bool {
	values := metadata.ValueFromIncomingContext(ctx, "requires-leader")
	return len(values) > 0 && strings.EqualFold(values[0], "true")
}

func (n *node) notLeader(ctx context.Context) error {
	port := strconv.Itoa(n.cluster.leaderNode().listener.port())
	return exception(ctx, codes.NotFound, "not-leader", "leader-endpoint-host", host, "leader-endpoint-port", port)
}

// exception fails a call as the server does: the cause, and pairs of keys and values about it, go in the trailers.
func exception(ctx context.Context, code codes.Code, name string, details ...string) error {
	_ = grpc.SetTrailer(ctx, metadata.Pairs(append(details, "exception", name)...))
	return status.Error(code, strings.ReplaceAll(name, "-", " "))
}

type gossipServer struct {
	gossip.UnimplementedGossipServer
	cluster *Cluster
}

func (s gossipServer) Read(context.Context, *shared.Empty) (*gossip.ClusterInfo, error) {
	var info gossip.ClusterInfo
	leader := s.cluster.leaderNode()
	for _, n := range s.cluster.nodes {
		member := &gossip.MemberInfo{
			State:        gossip.MemberInfo_Follower,
			IsAlive:      true,
			HttpEndPoint: &gossip.EndPoint{Address: host, Port: uint32(n.listener.port())},
		}
		if n == leader {
			member.State = gossip.MemberInfo_Leader
		}
		info.Members = append(info.Members, member)
	}
	return &info, nil
}

type featureServer struct {
	serverfeatures.UnimplementedServerFeaturesServer
	version Version
}

func (s featureServer) GetSupportedMethods(context.Context, *shared.Empty) (*serverfeatures.SupportedMethods, error) {
	reply := &serverfeatures.SupportedMethods{EventStoreServerVersion: string(s.version)}
	for service, methods := range map[string][]string{
		"event_store.client.streams.streams": {"read", "append", "tombstone"},
		// The client lists over gRPC only if all four are offered.
		"event_store.client.persistent_subscriptions.persistentsubscriptions": {"list", "getinfo", "replayparked", "restartsubsystem"},
	} {
		for _, method := range methods {
			reply.Methods = append(reply.Methods, &serverfeatures.SupportedMethod{ServiceName: service, MethodName: method})
		}
	}
	return reply, nil
}
