package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync/atomic"
	"time"
)

const (
	longHistoryEvents = 10_000
	// longHistoryTarget is the share of a new user's rate to reach, in percent.
	longHistoryTarget = 50
	patchesEach       = 1000
)

// patchLongHistory gives one user a long history. On one connection, it then patches them and other users by turns.
func patchLongHistory(ctx context.Context, b testBed) (string, error) {
	subject, others := b.users.members[0], b.users.members[1:]
	var left atomic.Int64
	left.Store(longHistoryEvents)
	_, err := drive(ctx, b.api, func(w *worker) error {
		_, err := w.patchVisit(subject)
		return err
	}, func() bool { return left.Add(-1) >= 0 })
	if err != nil {
		return "", err
	}

	c, err := b.api.dial(ctx)
	if err != nil {
		return "", err
	}
	defer c.close()
	var longTotal, shortTotal time.Duration
	for n := range patchesEach {
		long, err := c.timePatch(subject)
		if err != nil {
			return "", err
		}
		short, err := c.timePatch(others[n%len(others)])
		if err != nil {
			return "", err
		}
		longTotal += long
		shortTotal += short
	}
	cold, err := firstPatchElsewhere(ctx, b, subject)
	return fmt.Sprintf("%s a patch after %d events, and %s for a new user: %.0f%% of the rate (target %d%%); "+
		"%s for the first on a fresh instance",
		millis(longTotal/patchesEach), longHistoryEvents, millis(shortTotal/patchesEach),
		100*shortTotal.Seconds()/longTotal.Seconds(), longHistoryTarget, millis(cold)), err
}

func (c *conn) timePatch(m member) (time.Duration, error) {
	start := time.Now()
	_, err := c.patchVisit(m)
	return time.Since(start), err
}

func firstPatchElsewhere(ctx context.Context, b testBed, m member) (took time.Duration, err error) {
	err = b.server.withSecond(ctx, func(second *server) error {
		a := b.api
		a.address = second.address
		c, err := a.dial(ctx)
		if err != nil {
			return err
		}
		defer c.close()
		took, err = c.timePatch(m)
		return err
	})
	return took, err
}

// startSecondInstance times the start of another instance on the running database.
func startSecondInstance(ctx context.Context, b testBed) (result string, err error) {
	events, err := b.server.database.countEvents(ctx)
	if err != nil {
		return "", err
	}
	start := time.Now()
	err = b.server.withSecond(ctx, func(second *server) error {
		result = fmt.Sprintf("ready in %s beside %d events (target 1 s), with %s RSS",
			millis(time.Since(start)), events, mebibytes(procField(second.statusPath(), "VmRSS")))
		return nil
	})
	return result, err
}

// withSecond runs another instance on the server's database for the length of a call.
func (s *server) withSecond(ctx context.Context, use func(*server) error) (err error) {
	dir, remove, err := openWorkspace("")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, remove()) }()
	key, err := os.ReadFile(s.dir.masterKey())
	if err = errors.Join(err, os.Symlink(s.dir.binary(), dir.binary())); err != nil {
		return err
	}
	second, err := launch(ctx, dir, "--database-url", s.database.url(), "--master-key", string(key))
	if err != nil {
		return err
	}
	return errors.Join(use(second), second.stop())
}
