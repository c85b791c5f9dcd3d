package main

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	// loginTarget is the share of the raw argon2id rate to reach, in percent.
	loginTarget = 80
	// floodConnections is more than may wait for a hash on two cores, so some logins are refused.
	floodConnections = 400
)

func loginBesideArgon2(ctx context.Context, b testBed) (string, error) {
	before := argon2Rate(ctx, b.duration)
	logins, err := warmAndDrive(ctx, b.api, logIn(b.users), b.duration)
	if err != nil {
		return "", err
	}
	// The higher counts, as the first can be slowed by this process growing its heap.
	raw := max(before, argon2Rate(ctx, b.duration))
	return fmt.Sprintf("%.1f/s, which is %.0f%% of raw argon2id at %.1f/s (target %d%%); p50 %s, p99 %s", logins.rate(),
		100*logins.rate()/raw, raw, loginTarget, millis(logins.percentile(50)), millis(logins.percentile(99))), nil
}

func readsDuringFlood(ctx context.Context, b testBed) (string, error) {
	group, ctx := errgroup.WithContext(ctx)
	flooding, stop := context.WithCancel(ctx)
	defer stop()
	var f flood
	var peakKiB int
	var reads measurement
	for index := range floodConnections {
		group.Go(func() error { return f.logInUntil(flooding, b, index) })
	}
	group.Go(func() error {
		peakKiB = b.server.peakRSSUntil(flooding)
		return nil
	})
	group.Go(func() (err error) {
		defer stop()
		reads, err = warmAndDrive(ctx, b.api, getByID(b.users), b.duration)
		return err
	})
	if err := group.Wait(); err != nil {
		return "", err
	}
	return fmt.Sprintf("get by id %.0f/s with p99 %s, and %d MiB RSS at peak, "+
		"while %d connections made %d logins and were refused %d",
		reads.rate(), millis(reads.percentile(99)), peakKiB>>10, floodConnections, f.served.Load(), f.refused.Load()), nil
}

type flood struct {
	served, refused atomic.Int64
}

// logInUntil logs in again and again. After a refusal it waits the second that the server asks for.
func (f *flood) logInUntil(ctx context.Context, b testBed, index int) error {
	c, err := b.api.dial(context.WithoutCancel(ctx))
	if err != nil {
		return err
	}
	defer c.close()
	for w, op := newWorker(c, index), logIn(b.users); ctx.Err() == nil; {
		switch err := op(w); {
		case err == nil:
			f.served.Add(1)
		case errors.Is(err, errRefused):
			f.refused.Add(1)
			time.Sleep(time.Second)
		default:
			return err
		}
	}
	return nil
}
