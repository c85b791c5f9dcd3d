package main

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

// sampleEvery spaces out the thorough checks, each of which can cost more than the request did.
const sampleEvery = 200

// worker is the state of one connection's loop.
type worker struct {
	*conn
	index  int
	random *rand.Rand
	// sampled is set when the operation in progress is to be checked thoroughly.
	sampled bool
}

func newWorker(c *conn, index int) *worker {
	return &worker{conn: c, index: index, random: rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64()))}
}

// operation makes one request, and returns an error unless the answer is right.
type operation func(*worker) error

// measurement holds the latency of each operation of a run, in ascending order.
type measurement struct {
	latencies []time.Duration
	elapsed   time.Duration
}

func (m measurement) rate() float64 { return float64(len(m.latencies)) / m.elapsed.Seconds() }

func (m measurement) percentile(p int) time.Duration {
	return m.latencies[(len(m.latencies)-1)*p/100]
}

// drive repeats op on every connection for as long as more says so, or until one fails.
// Checks are timed along with the requests, so they can only lower a rate.
func drive(ctx context.Context, a api, op operation, more func() bool) (measurement, error) {
	group, ctx := errgroup.WithContext(ctx)
	latencies := make([][]time.Duration, connections)
	start := time.Now()
	for index := range connections {
		group.Go(func() error {
			c, err := a.dial(ctx)
			if err != nil {
				return err
			}
			defer c.close()
			w := newWorker(c, index)
			for n := 0; ctx.Err() == nil && more(); n++ {
				w.sampled = n%sampleEvery == index
				began := time.Now()
				if err := op(w); err != nil {
					return err
				}
				latencies[index] = append(latencies[index], time.Since(began))
			}
			return ctx.Err()
		})
	}
	err := group.Wait()
	m := measurement{elapsed: time.Since(start), latencies: slices.Concat(latencies...)}
	slices.Sort(m.latencies)
	return m, err
}

func warmAndDrive(ctx context.Context, a api, op operation, duration time.Duration) (measurement, error) {
	if _, err := drive(ctx, a, op, during(duration/5)); err != nil {
		return measurement{}, err
	}
	return drive(ctx, a, op, during(duration))
}

// during returns a condition that holds from now until d has passed.
func during(d time.Duration) func() bool {
	end := time.Now().Add(d)
	return func() bool { return time.Now().Before(end) }
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }
