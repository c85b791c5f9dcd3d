package esdb

import (
	"errors"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// stall holds up the first append to one of the log's streams inside the server, until resume returns its outcome.
func stall(t *testing.T, cluster *esdbtest.Cluster, s *Store, a eventstore.Append) (resume func() error) {
	t.Helper()
	var taken atomic.Bool
	arrived, resumed, outcome := make(chan struct{}), make(chan struct{}), make(chan error, 1)
	cluster.Intercept(func(call esdbtest.Call) esdbtest.Fault {
		if call.Kind == esdbtest.CallAppend && call.Stream == s.names.stream(a.Stream) && !taken.Swap(true) {
			close(arrived)
			<-resumed
		}
		return esdbtest.None
	})
	go func() {
		_, err := s.Append(t.Context(), a)
		outcome <- err
	}()
	<-arrived
	return func() error {
		close(resumed)
		return <-outcome
	}
}

func TestAStalledClaimIsFencedOut(t *testing.T) {
	cluster := esdbtest.Start(t, esdbtest.Options{})
	slow, rival := open(t, cluster.URL()), open(t, cluster.URL())
	resume := stall(t, cluster, slow, change("x", 0, "+a +b"))
	mustAppend(t, rival, change("y", 0, "+b"))
	wantErr(t, resume(), eventstore.ErrWrongVersion)

	_, err := slow.Append(t.Context(), change("x", 1, "+a +b"))
	wantErr(t, err, eventstore.ErrClaimed)
	mustAppend(t, rival, change("z", 0, "+a"))
	expect.Equal(t, readAll(t, rival), []string{"x " + eventstore.FenceType, "y +b", "z +a"})
}

func TestAClaimThatLandsWithinTheGraceWins(t *testing.T) {
	cluster := esdbtest.Start(t, esdbtest.Options{})
	slow, rival := open(t, cluster.URL()), open(t, cluster.URL())
	rival.claims.grace = patience
	resume := stall(t, cluster, slow, change("x", 0, "+a"))
	var looks atomic.Int64
	cluster.Intercept(func(call esdbtest.Call) esdbtest.Fault {
		if call.Stream == slow.names.stream("x") && looks.Add(1) == 3 {
			wantErr(t, resume(), nil)
		}
		return esdbtest.None
	})
	_, err := rival.Append(t.Context(), change("y", 0, "+a"))
	wantErr(t, err, eventstore.ErrClaimed)
	expect.Equal(t, readAll(t, rival), []string{"x +a"})
}

func TestAStalledReleaseKeepsTheValueUntilItLands(t *testing.T) {
	cluster := esdbtest.Start(t, esdbtest.Options{})
	slow, rival := open(t, cluster.URL()), open(t, cluster.URL())
	mustAppend(t, slow, change("x", 0, "+a"))
	resume := stall(t, cluster, slow, change("x", 1, "-a"))
	_, err := rival.Append(t.Context(), change("y", 0, "+a"))
	wantErr(t, err, eventstore.ErrClaimed)
	expect.NoError(t, resume())
	mustAppend(t, rival, change("y", 0, "+a"))
	expect.Equal(t, readAll(t, rival), []string{"x +a", "x -a", "y +a"})
}

func TestARefusalLeavesNoReservationToWaitOut(t *testing.T) {
	s := open(t, inNewNamespace(esdbtest.URL(t)))
	mustAppend(t, s, change("x", 0, "+c"))
	_, err := s.Append(t.Context(), change("y", 0, "+a +b +c"))
	wantErr(t, err, eventstore.ErrClaimed)
	mustAppend(t, s, change("z", 0, "+a +b"))
	expect.Equal(t, readAll(t, s), []string{"x +c", "z +a +b"})
}

// Each call that a change of value makes, fence included, meets each fault in turn.
func TestAFaultAtAnyCallIsSafeToRetry(t *testing.T) {
	cluster := esdbtest.Start(t, esdbtest.Options{Nodes: 3})
	for _, fault := range []esdbtest.Fault{esdbtest.Refuse, esdbtest.LoseReply, esdbtest.CommitTimeout, esdbtest.NotLeader} {
		for nth, struck := int64(1), true; struck; nth++ {
			t.Run(fmt.Sprintf("fault %d at call %d", fault, nth), func(t *testing.T) {
				struck = false
				s := open(t, inNewNamespace(cluster.URL()))
				s.claims.grace = time.Millisecond
				mustAppend(t, s, change("x", 0, "+old"))
				expect.NoError(t, s.claims.reserveAll(t.Context(), change("crashed", 0, "+new")))

				var calls atomic.Int64
				cluster.Intercept(func(call esdbtest.Call) esdbtest.Fault {
					if call.Stream != s.names.origin() && calls.Add(1) == nth {
						return fault
					}
					return esdbtest.None
				})
				at, err := s.Append(t.Context(), change("x", 1, "+new -old"))
				if fault == esdbtest.CommitTimeout && errors.Is(err, eventstore.ErrUnavailable) {
					at, err = s.Append(t.Context(), change("x", 1, "+new -old"))
				}
				cluster.Intercept(nil)
				expect.NoError(t, err)
				expect.Equal(t, at, head(t, s))

				_, err = s.Append(t.Context(), change("y", 0, "+new"))
				wantErr(t, err, eventstore.ErrClaimed)
				mustAppend(t, s, change("y", 0, "+old"))
				want := []string{"x +old", "crashed " + eventstore.FenceType, "x +new -old", "y +old"}
				expect.Equal(t, readAll(t, s), want)
				struck = calls.Load() >= nth
			})
		}
	}
}
