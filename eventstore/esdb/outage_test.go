package esdb

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func awaitRecovery(t *testing.T, s *Store) {
	t.Helper()
	expect.Eventually(t, "the store answers again", func() bool {
		_, err := s.Head(t.Context())
		return err == nil
	})
}

// wantAllToFail makes every kind of call, more at once than the pool has room for.
func wantAllToFail(ctx context.Context, t *testing.T, s *Store, want ...error) {
	t.Helper()
	somewhere := eventstore.Position{Major: 1}
	calls := []func() error{
		func() error { _, err := s.Append(ctx, change("late", 0, "+late")); return err },
		func() error { _, err := s.ReadStream(ctx, "x", 0, 1); return err },
		func() error { _, err := s.ReadAll(ctx, eventstore.Position{}, 1); return err },
		func() error { _, err := s.Head(ctx); return err },
		func() error { _, err := s.Reaches(ctx, somewhere); return err },
		func() error { return s.Follow(ctx, somewhere, func(eventstore.Batch) error { return nil }) },
	}
	var callers sync.WaitGroup
	for i := range 2 * maxCalls {
		callers.Go(func() {
			if err := calls[i%len(calls)](); !errors.Is(err, want[0]) && !errors.Is(err, want[len(want)-1]) {
				t.Errorf("call %d gave %v, want %v", i%len(calls), err, want)
			}
		})
	}
	callers.Wait()
}

func TestOpenDoesNotConnect(t *testing.T) {
	cluster, running := esdbtest.Start(t, esdbtest.Options{}), watchGoroutines()
	s := open(t, cluster.URL())
	expect.Equal(t, running(), 0)
	expect.Equal(t, cluster.Connections(), 0)
	s.Close()
	wantAllToFail(t.Context(), t, s, eventstore.ErrUnavailable)
}

func TestCallsFailWhileTheServerIsDownAndWorkAfterwards(t *testing.T) {
	for _, nodes := range []int{1, 3} {
		cluster, running := esdbtest.Start(t, esdbtest.Options{Nodes: nodes}), watchGoroutines()
		cluster.Down()
		s := open(t, cluster.URL())
		var want []string
		for version := range int64(3) {
			wantAllToFail(t.Context(), t, s, eventstore.ErrUnavailable)
			if version == 1 {
				time.Sleep(1500 * time.Millisecond) // By itself, the client gives up for good after a second.
			}
			cluster.Up()
			awaitRecovery(t, s)
			mustAppend(t, s, change("x", version, "up"))
			want = append(want, "x up")
			next := follow(t, s)
			for _, record := range want {
				wantNext(t, next, record)
			}
			expect.Equal(t, readAll(t, s), want)

			cluster.Down()
			_, err := next()
			wantErr(t, err, eventstore.ErrUnavailable)
		}
		cluster.Up()
		wantNothingLeft(t, cluster, running, s)
	}
}

func TestNoCallOutlastsItsContextWhileTheServerHangs(t *testing.T) {
	cluster, running := esdbtest.Start(t, esdbtest.Options{}), watchGoroutines()
	s := open(t, cluster.URL())
	mustAppend(t, s, change("x", 0, "before"))
	next := follow(t, s)
	wantNext(t, next, "x before")

	resume := cluster.Stall()
	defer resume()
	hurried, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	wantAllToFail(hurried, t, s, context.DeadlineExceeded, eventstore.ErrUnavailable)

	// The subscription cannot tell the hang from a quiet log, and yet it ends. From then on nothing waits.
	_, err := next()
	wantErr(t, err, eventstore.ErrUnavailable)
	wantAllToFail(t.Context(), t, s, eventstore.ErrUnavailable)

	resume()
	awaitRecovery(t, s)
	mustAppend(t, s, change("late", 0, "+late"))
	expect.Equal(t, readAll(t, s), []string{"x before", "late +late"})
	wantNothingLeft(t, cluster, running, s)
}

// Left to itself, the client would open a connection after each refusal and never close the one before.
func TestRefusalsUnderLoadLeakNothing(t *testing.T) {
	cluster, running := esdbtest.Start(t, esdbtest.Options{}), watchGoroutines()
	s := open(t, cluster.URL())
	var appends atomic.Int64
	cluster.Intercept(func(call esdbtest.Call) esdbtest.Fault {
		if call.Kind == esdbtest.CallAppend && appends.Add(1)%5 == 0 {
			return esdbtest.Refuse
		}
		return esdbtest.None
	})
	const writers, each = 2 * maxCalls, 4
	var writing sync.WaitGroup
	for i := range writers {
		writing.Go(func() {
			for version := int64(0); version < each; {
				if _, err := s.Append(t.Context(), change(fmt.Sprint("stream ", i, " "), version, "stored")); err == nil {
					version++
				} else if !errors.Is(err, eventstore.ErrUnavailable) {
					t.Error(err)
					return
				}
			}
		})
	}
	writing.Wait()
	expect.Equal(t, len(readAll(t, s)), writers*each)
	expect.Eventually(t, "only the pool's connections are open", func() bool { return cluster.Connections() <= maxCalls+1 })
	wantNothingLeft(t, cluster, running, s)
}

func TestCloseEndsAFollower(t *testing.T) {
	cluster, running := esdbtest.Start(t, esdbtest.Options{}), watchGoroutines()
	s := open(t, cluster.URL())
	mustAppend(t, s, change("x", 0, "only"))
	next := follow(t, s)
	wantNext(t, next, "x only")
	wantNothingLeft(t, cluster, running, s)
	_, err := next()
	wantErr(t, err, eventstore.ErrUnavailable)
}

func TestADroppedSubscriptionResumes(t *testing.T) {
	cluster := esdbtest.Start(t, esdbtest.Options{})
	s := open(t, cluster.URL())
	next := follow(t, s)
	for version := range int64(10) {
		mustAppend(t, s, change("x", 2*version, fmt.Sprint("before ", version)))
		cluster.DropSubscriptions()
		mustAppend(t, s, change("x", 2*version+1, fmt.Sprint("after ", version)))
		wantNext(t, next, fmt.Sprint("x before ", version))
		wantNext(t, next, fmt.Sprint("x after ", version))
	}
}

// A follower of the stand-in lags, so a read that one answered would miss the latest event.
func TestEveryCallGoesToTheNewLeader(t *testing.T) {
	cluster, running := esdbtest.Start(t, esdbtest.Options{Nodes: 3}), watchGoroutines()
	firstNode, _, _ := strings.Cut(cluster.URL(), ",")
	writer, reader, unaware := open(t, cluster.URL()), open(t, cluster.URL()), open(t, firstNode+"?tls=false")
	next := follow(t, reader)
	for version := range int64(6) {
		what := fmt.Sprint("+", version)
		at := mustAppend(t, writer, change("x", version, what))
		for _, s := range []*Store{reader, unaware} {
			records, err := s.ReadStream(t.Context(), "x", version, 1)
			expect.NoError(t, err)
			expect.Equal(t, len(records), 1)
			expect.Equal(t, head(t, s), at)
		}
		wantNext(t, next, "x "+what)
		cluster.MoveLeader()
	}
	writer.Close()
	unaware.Close()
	wantNothingLeft(t, cluster, running, reader)
}

func TestAConnectionThatFailsWhileOthersWorkIsNoOutage(t *testing.T) {
	cluster := esdbtest.Start(t, esdbtest.Options{})
	s := open(t, cluster.URL())
	mustAppend(t, s, change("x", 0, "first"))
	resume := stall(t, cluster, s, change("x", 1, "slow"))

	// The only client is busy, so the next call has another connect. That is refused once the first has been answered.
	var refused atomic.Bool
	slow := make(chan error, 1)
	cluster.Intercept(func(call esdbtest.Call) esdbtest.Fault {
		if call.Stream != s.names.origin() || refused.Swap(true) {
			return esdbtest.None
		}
		slow <- resume()
		return esdbtest.Refuse
	})
	before, _ := s.pool.state()
	mustAppend(t, s, change("y", 0, "second"))
	expect.NoError(t, <-slow)
	expect.Eventually(t, "the attempt to connect has ended", func() bool {
		s.pool.mu.Lock()
		defer s.pool.mu.Unlock()
		return !s.pool.connecting
	})
	after, down := s.pool.state()
	expect.NoError(t, down)
	expect.Equal(t, after == before, true)
}
