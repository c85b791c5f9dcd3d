package main

import (
	"context"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/readmodels"
	"github.com/rollbook/rollbook/readmodel/views"
)

// rebuildAll times `rollbook projections rebuild`, and then has the result checked against a second replay.
func rebuildAll(ctx context.Context, b testBed) (string, error) {
	events, err := b.server.database.countEvents(ctx)
	if err != nil {
		return "", err
	}
	sampling, stop := context.WithCancel(ctx)
	peakKiB := make(chan int, 1)
	go func() { peakKiB <- b.server.peakRSSUntil(sampling) }()
	start := time.Now()
	err = b.server.projections(ctx, "rebuild")
	took := time.Since(start)
	stop()
	if err != nil {
		return "", err
	}
	if err := b.server.projections(ctx, "check"); err != nil {
		return "", err
	}
	rate := float64(events) / took.Seconds()
	return fmt.Sprintf("%d events in %.1f s, which is %.0f/s; %d MiB RSS at peak",
		events, took.Seconds(), rate, <-peakKiB>>10), nil
}

func (s *server) projections(ctx context.Context, action string) error {
	if output, err := s.command(ctx, "projections", action).CombinedOutput(); err != nil {
		return fmt.Errorf("rollbook projections %s: %w\n%s", action, err, output)
	}
	return nil
}

// awaitProjections returns once every projection, trailing ones too, has applied the whole log.
func (s *server) awaitProjections(ctx context.Context) error {
	admin, err := adminclient.Config{URL: "http://" + s.address, Data: s.dir.data()}.Client()
	if err != nil {
		return err
	}
	for ticks := time.Tick(100 * time.Millisecond); ; <-ticks {
		all, err := readmodels.List(ctx, admin)
		if err != nil {
			return err
		}
		behind := false
		for _, p := range all {
			if p.Failure != nil {
				return fmt.Errorf("%s: %s", p.Name, readmodels.DescribeFailure(p.Failure))
			}
			behind = behind || p.State != views.ProjectionLive || p.Lag == nil || *p.Lag > 0
		}
		if !behind {
			return nil
		}
	}
}
