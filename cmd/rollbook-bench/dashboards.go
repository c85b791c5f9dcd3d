package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/ops/seed"
)

// dashboardsName is a benchmark with an installation of its own, whose users have a past.
const dashboardsName = "dashboards"

// runDashboards times each question, one request at a time, and prints a table.
func runDashboards(ctx context.Context, o options, parent workspace) (err error) {
	dir, err := parent.inside(fmt.Sprint(dashboardsName, "-", o.Users))
	if err != nil {
		return err
	}
	if err := dir.install(ctx, parent.binary()); err != nil {
		return err
	}
	if err := seedSubscribers(ctx, dir, o.Users); err != nil {
		return fmt.Errorf("write the users' history: %w", err)
	}
	log.Print("building the read models")
	s, err := launch(ctx, dir)
	if err != nil {
		return err
	}
	defer func() {
		if err = errors.Join(err, s.stop()); err != nil {
			err = errors.Join(err, dir.loggedProblems())
		}
	}()
	if err := s.awaitProjections(ctx); err != nil {
		return err
	}
	if err := s.database.vacuum(ctx); err != nil {
		return err
	}
	a, err := signIn(ctx, s)
	if err != nil {
		return err
	}

	lines := []string{fmt.Sprintf("\nAt %d users with %d events each\tMedian\tSlowest\tTarget", o.Users, eventsEach)}
	for _, q := range questions(o.Users) {
		log.Printf("measuring %s", q.title)
		result, err := q.measure(ctx, a, o.Duration)
		if err != nil {
			return fmt.Errorf("%s: %w", q.title, err)
		}
		lines = append(lines, q.title+"\t"+result+"\t"+millis(q.target))
	}
	return printTable(os.Stdout, lines)
}

// seedSubscribers fills a new installation, unless an earlier run has.
func seedSubscribers(ctx context.Context, dir workspace, count int) error {
	seeded := filepath.Join(string(dir), "seeded")
	if _, err := os.Stat(seeded); err == nil {
		return nil
	}
	if err := os.RemoveAll(dir.data()); err != nil {
		return err
	}
	// The first start creates the tenant and its key.
	s, err := launch(ctx, dir)
	if err != nil {
		return err
	}
	if err := s.stop(); err != nil {
		return err
	}
	log.Printf("writing %d events", count*eventsEach)
	err = seed.Users(ctx, datadir.Dir(dir.data()), tenant.DefaultID, count, func(number int) []seed.Event {
		s := newSubscriber(number, count)
		return s.events(newPerson(number))
	})
	if err != nil {
		return err
	}
	return os.WriteFile(seeded, nil, 0o600)
}

// measure repeats a question for a while, and returns the cells of its median and its slowest time.
func (q question) measure(ctx context.Context, a api, duration time.Duration) (string, error) {
	const minRequests = 4
	c, err := a.dial(ctx)
	if err != nil {
		return "", err
	}
	defer c.close()
	var times []time.Duration
	for more := during(duration); ctx.Err() == nil && (more() || len(times) < minRequests); {
		start := time.Now()
		body, err := c.do(http.MethodGet, "/api/client/"+a.clientID+q.path, nil)
		times = append(times, time.Since(start))
		if errors.Is(err, errRefused) {
			log.Print(err)
			return "refused\t" + millis(time.Since(start)), nil
		}
		if err == nil {
			err = q.check(body)
		}
		if err != nil {
			return "", err
		}
	}
	if err := ctx.Err(); err != nil {
		return "", err
	}
	times = times[1:] // The first warms the caches.
	slices.Sort(times)
	return millis(times[len(times)/2]) + "\t" + millis(times[len(times)-1]), nil
}
