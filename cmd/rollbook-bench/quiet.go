package main

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"
)

const (
	quietUsers   = 200
	quietWarmUp  = time.Second
	downloadPath = "/api/user/data"

	getsPerSecond, listsPerSecond, patchesPerSecond = 100, 20, 20
)

// quietLoad is what the quiet tenant sends, however slowly the server answers.
var quietLoad = []struct {
	name      string
	perSecond int
	prepare   func(*dataset) operation
}{
	{"get", getsPerSecond, getByID},
	{"list", listsPerSecond, firstPage},
	{"patch", patchesPerSecond, patchAttribute},
	{"login", 4, logIn},
	{"download", 1, downloadOwnData},
}

// tenantPair is a quiet tenant and its noisy neighbour.
type tenantPair struct {
	server       *server
	quiet, noisy api
	quietUsers   *dataset
	duration     time.Duration
}

func openTenants(ctx context.Context, s *server, duration time.Duration) (p tenantPair, err error) {
	p = tenantPair{server: s, duration: duration}
	if p.noisy, err = signIn(ctx, s); err != nil {
		return p, err
	}
	p.noisy.headers = "X-Forwarded-For: 198.51.100.1\r\n"
	if p.quiet, p.quietUsers, err = (testBed{server: s}).newTenant(ctx, "quiet", quietUsers); err != nil {
		return p, err
	}
	p.quiet.headers = "X-Forwarded-For: 192.0.2.1\r\nX-Client-Id: " + p.quiet.clientID + "\r\n"
	if p.quietUsers.accounts, err = openAccounts(ctx, p.quiet, connections); err != nil {
		return p, err
	}

	// Each user has logged in from this address before.
	c, err := p.quiet.dial(ctx)
	if err != nil {
		return p, err
	}
	defer c.close()
	for _, a := range p.quietUsers.accounts {
		if _, err := c.startSession(a.member, "login", loginBody(a.email, accountPassword)); err != nil {
			return p, err
		}
	}
	return p, nil
}

func downloadOwnData(r *dataset) operation {
	return func(w *worker) error {
		_, err := w.send(http.MethodGet, downloadPath, r.accounts[w.index].authorization, nil)
		return err
	}
}

// quietRun is what the quiet tenant saw.
type quietRun struct {
	// latencies has an entry for each row of quietLoad. Failed requests count too.
	latencies [][]time.Duration
	errors    []error
}

func (r quietRun) requests() int { return len(slices.Concat(r.latencies...)) }

func (r quietRun) p99() time.Duration { return p99(slices.Concat(r.latencies...)) }

// mostSlowed names the kind of request whose own p99 grew the most, which the p99 of all can hide.
func (r quietRun) mostSlowed(alone quietRun) (text string) {
	var worst float64
	for i, load := range quietLoad {
		before, after := p99(alone.latencies[i]), p99(r.latencies[i])
		if factor := float64(after) / float64(before); factor > worst {
			worst, text = factor, fmt.Sprintf("%s, %s to %s", load.name, millis(before), millis(after))
		}
	}
	return text
}

// p99 is by nearest rank, so that it is the slowest of fewer than a hundred.
func p99(latencies []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(latencies))[(len(latencies)*99+99)/100-1]
}

func (p tenantPair) warmUp(ctx context.Context) error { return p.runQuiet(ctx, quietWarmUp).failure() }

func (p tenantPair) measureAlone(ctx context.Context) (quietRun, error) {
	if err := p.warmUp(ctx); err != nil {
		return quietRun{}, err
	}
	run := p.runQuiet(ctx, p.duration)
	return run, run.failure()
}

// failure is for runs with no abuse, where an error spoils the measurement.
func (r quietRun) failure() error {
	if len(r.errors) > 0 {
		return fmt.Errorf("the quiet tenant failed by itself: %w", r.errors[0])
	}
	return nil
}

// runQuiet sends each request when it is due, on a connection of its own, so that a stall counts once for each.
func (p tenantPair) runQuiet(ctx context.Context, duration time.Duration) quietRun {
	run := quietRun{latencies: make([][]time.Duration, len(quietLoad))}
	var mu sync.Mutex
	var requests sync.WaitGroup
	start := time.Now()
	for i, load := range quietLoad {
		op, interval := load.prepare(p.quietUsers), time.Second/time.Duration(load.perSecond)
		for n := range int(duration / interval) {
			requests.Go(func() {
				due := start.Add(time.Duration(n)*interval + interval/2)
				sleep(ctx, time.Until(due))
				c, err := p.quiet.dial(ctx)
				if err == nil {
					err = op(newWorker(c, n%connections))
					c.close()
				}
				took := time.Since(due)

				mu.Lock()
				defer mu.Unlock()
				run.latencies[i] = append(run.latencies[i], took)
				if err != nil {
					run.errors = append(run.errors, err)
				}
			})
		}
	}
	requests.Wait()
	return run
}
