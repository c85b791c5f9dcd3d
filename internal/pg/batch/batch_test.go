package batch

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
)

var errNegative = errors.New("a negative input")

// doubler is a Runner whose groups wait until gate is closed.
type doubler struct {
	*Runner[int, int]
	gate   chan struct{}
	groups [][]int
}

func withDoubler(t *testing.T, test func(*testing.T, *doubler)) {
	synctest.Test(t, func(t *testing.T) {
		d := &doubler{gate: make(chan struct{})}
		d.Runner = NewRunner(d.double)
		defer d.Close()
		test(t, d)
	})
}

func (d *doubler) double(ctx context.Context, ins []int) (outs []int, err error) {
	d.groups = append(d.groups, ins)
	select {
	case <-d.gate:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	for _, in := range ins {
		if in < 0 {
			return nil, errNegative
		}
		outs = append(outs, 2*in)
	}
	return outs, nil
}

// start returns once the call is running or queued.
func (d *doubler) start(ctx context.Context, in int) <-chan result[int] {
	done := make(chan result[int], 1)
	go func() {
		out, err := d.Do(ctx, in)
		done <- result[int]{out, err}
	}()
	synctest.Wait()
	return done
}

func want(t *testing.T, call <-chan result[int], out int, err error) {
	t.Helper()
	if got := <-call; got.out != out || !errors.Is(got.err, err) {
		t.Errorf("got %d, %v; want %d, %v", got.out, got.err, out, err)
	}
}

func (d *doubler) wantGroups(t *testing.T, want ...[]int) {
	t.Helper()
	if !slices.EqualFunc(d.groups, want, slices.Equal) {
		t.Errorf("the groups were %v, want %v", d.groups, want)
	}
}

func TestCallsQueueUpToALimitAndRunInGroups(t *testing.T) {
	withDoubler(t, func(t *testing.T, d *doubler) {
		var ins []int
		var calls []<-chan result[int]
		for in := range 1 + queueLength {
			ins, calls = append(ins, in), append(calls, d.start(t.Context(), in))
		}
		want(t, d.start(t.Context(), 1), 0, ErrFull)
		close(d.gate)
		for in, call := range calls {
			want(t, call, 2*in, nil)
		}
		d.wantGroups(t, slices.AppendSeq([][]int{{0}}, slices.Chunk(ins[1:], groupSize))...)
	})
}

func TestAFailureIsThatOfItsGroupAlone(t *testing.T) {
	withDoubler(t, func(t *testing.T, d *doubler) {
		before, bad, beside := d.start(t.Context(), 1), d.start(t.Context(), -1), d.start(t.Context(), 2)
		close(d.gate)
		want(t, before, 2, nil)
		want(t, bad, 0, errNegative)
		want(t, beside, 0, errNegative)
		want(t, d.start(t.Context(), 3), 6, nil)
	})
}

func TestAnAbandonedCallIsSkippedUnlessItIsRunning(t *testing.T) {
	withDoubler(t, func(t *testing.T, d *doubler) {
		ctx, abandon := context.WithCancel(t.Context())
		running, queued, patient := d.start(ctx, 1), d.start(ctx, 2), d.start(t.Context(), 3)
		abandon()
		want(t, running, 0, context.Canceled)
		want(t, queued, 0, context.Canceled)
		close(d.gate)
		want(t, patient, 6, nil)
		want(t, d.start(ctx, 4), 0, context.Canceled)
		d.wantGroups(t, []int{1}, []int{3})
	})
}

func TestAStuckGroupTimesOut(t *testing.T) {
	withDoubler(t, func(t *testing.T, d *doubler) {
		stuck, next := d.start(t.Context(), 1), d.start(t.Context(), 2)
		want(t, stuck, 0, context.DeadlineExceeded)
		close(d.gate)
		want(t, next, 4, nil)
	})
}

func TestCloseFailsWaitingAndLaterCalls(t *testing.T) {
	withDoubler(t, func(t *testing.T, d *doubler) {
		running, queued := d.start(t.Context(), 1), d.start(t.Context(), 2)
		d.Close()
		if r := <-running; r.err == nil {
			t.Error("the running call succeeded")
		}
		want(t, queued, 0, ErrClosed)
		for range queueLength + 1 {
			want(t, d.start(t.Context(), 3), 0, ErrClosed)
		}
		d.wantGroups(t, []int{1})
	})
}
