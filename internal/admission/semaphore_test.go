package admission

import (
	"context"
	"errors"
	"math/rand/v2"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// caller reads "tenant/id".
func caller(name string) Caller {
	tenant, id, _ := strings.Cut(name, "/")
	return Caller{Tenant: tenant, ID: id}
}

// attempt is a call of Acquire that may still wait.
type attempt struct {
	mu     sync.Mutex
	permit *Permit
	err    error
}

func start(ctx context.Context, s *Semaphore, c Caller, weight int) *attempt {
	a := &attempt{}
	go func() {
		permit, err := s.Acquire(ctx, c, weight)
		a.mu.Lock()
		defer a.mu.Unlock()
		a.permit, a.err = permit, err
	}()
	synctest.Wait()
	return a
}

func startAll(t *testing.T, s *Semaphore, names string) (all []*attempt) {
	for name := range strings.FieldsSeq(names) {
		all = append(all, start(t.Context(), s, caller(name), 1))
	}
	return all
}

func (a *attempt) outcome() string {
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case errors.Is(a.err, ErrOverShare) && domain.CodeOf(a.err) == domain.CodeThrottled:
		return "429"
	case domain.CodeOf(a.err) == domain.CodeUnavailable:
		return "503"
	case a.permit.Cancelled():
		return "cancelled"
	case a.permit != nil:
		return "granted"
	}
	return "waits"
}

func want(t *testing.T, attempts []*attempt, outcomes string) {
	t.Helper()
	synctest.Wait()
	var got []string
	for _, a := range attempts {
		got = append(got, a.outcome())
	}
	if strings.Join(got, " ") != outcomes {
		t.Fatalf("got  %s\nwant %s", strings.Join(got, " "), outcomes)
	}
}

func TestThoseWhoHoldLeastAreServedFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := New(Limits{Capacity: 3, MaxQueue: 9})
		holders, queue := startAll(t, s, "a/1 a/1 a/1"), startAll(t, s, "a/1 a/2 b/1")
		want(t, holders, "granted granted granted")
		holders[0].permit.Release()
		want(t, queue, "waits waits granted")
		holders[1].permit.Release()
		want(t, queue, "waits granted granted")
		holders[2].permit.Release()
		want(t, queue, "granted granted granted")
	})
}

func TestEqualsTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		all := startAll(t, New(Limits{Capacity: 1, MaxQueue: 9}), "a/1 a/1 a/1 b/1 b/1")
		all[0].permit.Release()
		want(t, all[1:], "granted waits waits waits")
		all[1].permit.Release()
		want(t, all[2:], "waits granted waits")
		all[3].permit.Release()
		want(t, all[2:], "granted granted waits")
	})
}

func TestAFullQueueRefusesWhoeverAsksForMost(t *testing.T) {
	for names, outcomes := range map[string]string{
		"a/1 a/1 a/1 a/1": "granted waits waits 429",
		"a/1 a/1 a/1 b/1": "granted waits 429 waits",
		"a/1 a/1 a/1 a/2": "granted waits 429 waits",
		"a/1 a/2 a/3 b/1": "granted waits 429 waits",
		"a/1 a/2 a/3 a/4": "granted waits waits 503",
		"a/1 b/1 c/1 d/1": "granted waits waits 503",
	} {
		synctest.Test(t, func(t *testing.T) {
			want(t, startAll(t, New(Limits{Capacity: 1, MaxQueue: 2}), names), outcomes)
		})
	}
}

func TestAHeavyWaiterIsNotOvertakenAndAWaitEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := New(Limits{Capacity: 2, MaxQueue: 9, MaxWait: time.Second})
		startAll(t, s, "a/1")
		ctx, giveUp := context.WithCancel(t.Context())
		queue := append([]*attempt{start(ctx, s, caller("b/1"), 100)}, startAll(t, s, "a/1 a/1")...)
		want(t, queue, "waits waits waits")
		giveUp()
		want(t, queue, "503 granted waits")
		time.Sleep(time.Second)
		want(t, queue, "503 granted 429")
	})
}

func TestATenantIsCappedOnlyWhileAnotherIsActive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, activity := New(Limits{Capacity: 4, PerTenant: 1, MaxQueue: 9}), &Activity{}
		ask := func(tenant string) *attempt {
			activity.Record(tenant)
			return start(t.Context(), s, Caller{Tenant: tenant, Activity: activity}, 1)
		}
		all := []*attempt{ask("a"), ask("a"), ask("b"), ask("a")}
		want(t, all, "granted granted granted waits")
		time.Sleep(activeFor + recheckEvery)
		want(t, all, "granted granted granted granted")
	})
}

func TestHoldersAreCancelledIfStalledOrOverTheirShare(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := New(Limits{Capacity: 4, MaxQueue: 9})
		holders, cancels := startAll(t, s, "b/1 a/1 a/1 a/1"), 0
		for _, h := range holders {
			h.permit.OnCancel = func() { cancels++ }
			h.permit.AwaitClient(time.Second)
		}
		holders[1].permit.Resume()

		own := startAll(t, s, "a/1")
		want(t, append(own, holders...), "waits granted granted granted granted")
		newcomer := startAll(t, s, "c/1")
		want(t, newcomer, "waits")
		time.Sleep(cancelAfter + recheckEvery)
		want(t, append(newcomer, holders...), "granted granted granted cancelled granted")
		time.Sleep(time.Second + recheckEvery)
		want(t, append(own, holders...), "granted granted granted cancelled cancelled")
		if _, kept := holders[3].permit.Resume(); kept || cancels != 2 {
			t.Errorf("a cancelled permit resumed with %t, after %d calls of OnCancel", kept, cancels)
		}
	})
}

func TestResizeFreesTheDifference(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := New(Limits{Capacity: 3, MaxQueue: 9})
		reserved, queue := s.Force(caller("a/1"), 3), startAll(t, s, "b/1 b/1 b/1")
		reserved.Resize(1)
		want(t, queue, "granted granted waits")
	})
}

func TestRandomWorkKeepsTheCapacityAndLeavesNothingBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const capacity = 10
		s := New(Limits{Capacity: capacity, MaxQueue: 8, MaxWait: 20 * time.Millisecond})
		var held, served atomic.Int64
		var workers sync.WaitGroup
		for seed := range uint64(16) {
			workers.Go(func() {
				random := rand.New(rand.NewPCG(seed, 0))
				for range 200 {
					c := Caller{Tenant: string(rune('a' + random.IntN(3))), ID: string(rune('a' + random.IntN(3)))}
					weight := 1 + random.IntN(capacity)
					_ = s.Do(WithCaller(t.Context(), c), weight, func() error {
						if now := held.Add(int64(weight)); now > capacity {
							t.Errorf("%d is held", now)
						}
						time.Sleep(time.Duration(random.IntN(5)) * time.Millisecond)
						held.Add(-int64(weight))
						served.Add(1)
						return nil
					})
					time.Sleep(time.Millisecond)
				}
			})
		}
		workers.Wait()
		if served.Load() < 200 || s.held+len(s.tenants)+len(s.callers)+len(s.holders)+len(s.queue) != 0 {
			t.Errorf("%d were served, leaving %d held by %v and %v", served.Load(), s.held, s.tenants, s.callers)
		}
	})
}

func TestNetworkOf(t *testing.T) {
	for address, network := range map[string]string{
		"192.0.2.7": "192.0.2.7/32", "::ffff:192.0.2.7": "192.0.2.7/32", "2001:db8:1:2:3::4": "2001:db8:1:2::/64",
	} {
		if got := NetworkOf(netip.MustParseAddr(address)).String(); got != network {
			t.Errorf("NetworkOf(%s) = %s, want %s", address, got, network)
		}
	}
}

func BenchmarkUncontended(b *testing.B) {
	s, c := New(Limits{Capacity: 512}), caller("acme/key")
	for b.Loop() {
		permit, _ := s.Acquire(b.Context(), c, 1)
		permit.Release()
	}
}
