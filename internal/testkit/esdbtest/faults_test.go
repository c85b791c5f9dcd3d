package esdbtest_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"github.com/google/go-cmp/cmp"
	"google.golang.org/grpc/metadata"

	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestFaultsFailAnAppendBeforeOrAfterItsCommit(t *testing.T) {
	tests := map[string]struct {
		fault  esdbtest.Fault
		code   esdb.ErrorCode
		stored []string
	}{
		"refused":        {esdbtest.Refuse, esdb.ErrorUnavailable, []string{"a"}},
		"not leader":     {esdbtest.NotLeader, esdb.ErrorCodeNotLeader, []string{"a"}},
		"lost reply":     {esdbtest.LoseReply, esdb.ErrorUnavailable, []string{"a", "b"}},
		"commit timeout": {esdbtest.CommitTimeout, esdb.ErrorAborted, []string{"a", "b"}},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			cluster := esdbtest.Start(t, esdbtest.Options{})
			ctx, client := t.Context(), connect(t, cluster.URL())
			expect.NoError(t, write(ctx, client, "s", esdb.NoStream{}, "a"))
			cluster.Intercept(func(call esdbtest.Call) esdbtest.Fault {
				if cmp.Equal(call, esdbtest.Call{Kind: esdbtest.CallAppend, Stream: "s", Types: []string{"b"}}) {
					return test.fault
				}
				return esdbtest.None
			})
			wantCode(t, write(ctx, client, "s", esdb.Revision(0), "b"), test.code)
			wantTypes(t, test.stored...)(read(ctx, client, "s"))
		})
	}
}

func TestAFollowerRefusesWritesAndLags(t *testing.T) {
	cluster := esdbtest.Start(t, esdbtest.Options{Nodes: 3})
	ctx := t.Context()
	writer, reader := connect(t, cluster.URL()), connect(t, cluster.URL())
	expect.NoError(t, write(ctx, writer, "s", esdb.NoStream{}, "a"))
	wantTypes(t, "a")(read(ctx, reader, "s"))

	cluster.MoveLeader()
	wantCode(t, write(ctx, writer, "new", esdb.NoStream{}, "b"), esdb.ErrorCodeNotLeader)
	sent := time.Now()
	expect.NoError(t, write(ctx, writer, "new", esdb.NoStream{}, "b"))
	if _, err := read(ctx, reader, "new"); time.Since(sent) < time.Second { // any later, and the follower may have it
		wantCode(t, err, esdb.ErrorCodeResourceNotFound)
	}

	ctx = metadata.AppendToOutgoingContext(ctx, "requires-leader", "true")
	_, err := read(ctx, reader, "new")
	wantCode(t, err, esdb.ErrorCodeNotLeader)
	wantTypes(t, "b")(read(ctx, reader, "new"))
}

func TestOutagesKeepTheLog(t *testing.T) {
	cluster := esdbtest.Start(t, esdbtest.Options{})
	ctx, client := t.Context(), connect(t, cluster.URL())
	expect.NoError(t, write(ctx, client, "s", esdb.NoStream{}, "a"))
	if got := cluster.Connections(); got != 1 {
		t.Errorf("%d connections, want 1", got)
	}

	resume := cluster.Stall()
	brief, cancel := context.WithTimeout(ctx, 50*time.Millisecond)
	defer cancel()
	_, err := read(brief, client, "s")
	wantCode(t, err, esdb.ErrorCodeDeadlineExceeded)
	resume()
	wantTypes(t, "a")(read(ctx, client, "s"))

	cluster.Down()
	if got := cluster.Connections(); got != 0 {
		t.Errorf("%d connections while down", got)
	}
	// The client gives this error its own code only if the cut shows while it receives, and not while it sends.
	if _, err = read(ctx, client, "s"); err == nil || !strings.Contains(err.Error(), "code = Unavailable") {
		wantCode(t, err, esdb.ErrorUnavailable)
	}
	cluster.Up()
	client = connect(t, cluster.URL()) // The old one may keep the connection that was cut.
	// The cache of ids is gone, so an append at any revision is no longer idempotent.
	expect.NoError(t, write(ctx, client, "s", esdb.Any{}, "a"))
	wantTypes(t, "a", "a")(read(ctx, client, "s"))
}

func TestTLSDemandsCredentials(t *testing.T) {
	ctx, url := t.Context(), esdbtest.Start(t, esdbtest.Options{Nodes: 3, TLS: true}).URL()
	_, hosts, _ := strings.Cut(url, "@")
	wantCode(t, write(ctx, connect(t, "esdb://"+hosts), "s", esdb.Any{}), esdb.ErrorCodeAccessDenied)
	wantCode(t, write(ctx, connect(t, "esdb://admin:wrong@"+hosts), "s", esdb.Any{}), esdb.ErrorCodeUnauthenticated)

	guest := connect(t, strings.Replace(url, "admin", "guest", 1))
	expect.NoError(t, write(ctx, guest, "s", esdb.Any{}, "a"))
	_, err := drain(guest.ReadAll(ctx, esdb.ReadAllOptions{}, 1))
	wantCode(t, err, esdb.ErrorCodeAccessDenied)
	wantTypes(t, "$UserCreated")(drain(connect(t, url).ReadAll(ctx, esdb.ReadAllOptions{}, 1)))
}
