package ratelimit

import (
	"errors"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func limit(name string, most int, window time.Duration) Limit {
	return Limit{Name: name, Most: most, Window: window, Refusal: "too many " + name}
}

func allowed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func refused(t *testing.T, err error, by Limit) {
	t.Helper()
	e, ok := errors.AsType[*domain.Error](err)
	if !ok || e.Code != domain.CodeThrottled || e.Message != by.Refusal || e.RetryAfter <= by.Window/2 || e.RetryAfter > by.Window {
		t.Fatalf("got %#v, want the refusal of %+v", err, by)
	}
}

func TestInstancesShareALimitExactly(t *testing.T) {
	pool, five := pgtest.NewPool(t), limit("a", 5, time.Hour)
	var passed atomic.Int64
	var callers sync.WaitGroup
	for range 20 {
		callers.Go(func() {
			if New(pool).Take(t.Context(), five) == nil {
				passed.Add(1)
			}
		})
	}
	callers.Wait()
	if passed.Load() != 5 {
		t.Errorf("%d passed, want 5", passed.Load())
	}
	refused(t, New(pool).Take(t.Context(), five), five)
	allowed(t, New(pool).Take(t.Context(), limit("b", 1, time.Hour)))
}

func TestCheckCountsNothingAndNamesTheLongestWait(t *testing.T) {
	ctx, l := t.Context(), New(pgtest.NewPool(t))
	short, long := limit("short", 1, time.Hour), limit("long", 2, 24*time.Hour)
	allowed(t, l.Check(ctx, short, long))
	allowed(t, l.Take(ctx, long))
	allowed(t, l.Check(ctx, short, long))
	allowed(t, l.Take(ctx, short))
	refused(t, l.Check(ctx, long, short), short)
	allowed(t, l.Take(ctx, long))
	refused(t, l.Check(ctx, short, long), long)

	lifted := limit("long", 0, time.Hour)
	allowed(t, l.Check(ctx, lifted))
	allowed(t, l.Take(ctx, lifted))
}

func TestACountStartsAnew(t *testing.T) {
	ctx, l, one := t.Context(), New(pgtest.NewPool(t)), limit("a", 1, time.Hour)
	useUp := func() {
		t.Helper()
		allowed(t, l.Check(ctx, one))
		allowed(t, l.Take(ctx, one))
		refused(t, l.Take(ctx, one), one)
	}
	useUp()
	allowed(t, l.Clear(ctx, one))
	useUp()
	_, err := l.pool.Exec(ctx, `UPDATE rate_counters SET expires_at = now() - interval '1 second'`)
	allowed(t, err)
	useUp()
}
