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
	veteranEvents = 10_000
	// veteranTarget is the share of a new user's rate to reach, in percent.
	veteranTarget = 50
	patchesEach   = 1000
)

// patchVeteran gives one user a long history. On one connection, it then patches them and other users by turns.
func patchVeteran(ctx context.Context, b testBed) (string, error) {
	veteran, others := b.users.members[0], b.users.members[1:]
	var left atomic.Int64
	left.Store(veteranEvents)
	_, err := drive(ctx, b.api, func(w *worker) error {
		_, err := w.patchVisit(veteran)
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
	var took [2]time.Duration
	for n := range patchesEach {
		for i, m := range []member{veteran, others[n%len(others)]} {
			start := time.Now()
			if _, err := c.patchVisit(m); err != nil {
				return "", err
			}
			took[i] += time.Since(start)
		}
	}
	cold, err := firstPatchElsewhere(ctx, b, veteran)
	return fmt.Sprintf("%s a patch after %d events, and %s for a new user: %.0f%% of the rate (target %d%%); %s for the first on a fresh instance",
		millis(took[0]/patchesEach), veteranEvents, millis(took[1]/patchesEach), 100*took[1].Seconds()/took[0].Seconds(), veteranTarget, millis(cold)), err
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
		start := time.Now()
		_, err = c.patchVisit(m)
		took = time.Since(start)
		return err
	})
	return took, err
}

// startBeside times the start of another instance on the running database.
func startBeside(ctx context.Context, b testBed) (finding string, err error) {
	events, err := countEvents(ctx, b.server.dir.databaseURL())
	if err != nil {
		return "", err
	}
	start := time.Now()
	err = b.server.withSecond(ctx, func(second *server) error {
		finding = fmt.Sprintf("ready in %s beside %d events (target 1 s), with %s RSS",
			millis(time.Since(start)), events, mebibytes(procField(second.statusPath(), "VmRSS")))
		return nil
	})
	return finding, err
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
	second, err := launch(ctx, dir, "--database-url", s.dir.databaseURL(), "--master-key", string(key))
	if err != nil {
		return err
	}
	return errors.Join(use(second), second.stop())
}
