package main

import (
	"context"
	"fmt"
	"log"
	"slices"
)

// pass is one timed run of a scenario.
type pass struct {
	measurement
	// cpu includes the work that the trailing models still had to do afterwards.
	cpu cpuTime
}

// passes is all that one contender ran of a scenario.
type passes []pass

// total treats the passes as one.
func (ps passes) total() (sum pass) {
	for _, p := range ps {
		sum.latencies = append(sum.latencies, p.latencies...)
		sum.elapsed += p.elapsed
		sum.cpu = sum.cpu.plus(p.cpu)
	}
	slices.Sort(sum.latencies)
	return sum
}

// ratios returns each pass's rate as a multiple of the rate that another contender had beside it, in ascending order.
func (ps passes) ratios(other passes) []float64 {
	ratios := make([]float64, len(ps))
	for i := range ps {
		ratios[i] = ps[i].rate() / other[i].rate()
	}
	slices.Sort(ratios)
	return ratios
}

// alternate has the contenders take turns, and swaps who goes first, so that a host whose speed drifts favours neither.
func alternate(ctx context.Context, o options, s scenario, contenders []*contender) ([]passes, error) {
	operations := make([]operation, len(contenders))
	order := make([]int, len(contenders))
	for i, c := range contenders {
		operations[i], order[i] = s.prepare(c.users), i
	}
	measured := make([]passes, len(contenders))
	for range o.Passes {
		for _, i := range order {
			p, err := contenders[i].pass(ctx, operations[i])
			if err != nil {
				return nil, fmt.Errorf("%s of %s: %w", s.name, contenders[i].name, err)
			}
			log.Printf("%s of %s: %.0f/s", s.name, contenders[i].name, p.rate())
			measured[i] = append(measured[i], p)
		}
		slices.Reverse(order)
	}
	return measured, nil
}

// pass warms up and measures. It returns once the server is idle, so that no work spills into the next pass.
func (b testBed) pass(ctx context.Context, op operation) (p pass, err error) {
	if _, err := drive(ctx, b.api, op, during(b.duration/5)); err != nil {
		return p, err
	}
	if err := b.server.awaitProjections(ctx); err != nil {
		return p, err
	}
	before := b.server.cpuTime()
	if p.measurement, err = drive(ctx, b.api, op, during(b.duration)); err != nil {
		return p, err
	}
	err = b.server.awaitProjections(ctx)
	p.cpu = b.server.cpuTime().minus(before)
	return p, err
}
