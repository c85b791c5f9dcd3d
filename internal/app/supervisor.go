package app

import (
	"context"
	"log/slog"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rollbook/rollbook/internal/app/installation"
)

const (
	firstReconnectDelay = 50 * time.Millisecond
	maxReconnectDelay   = time.Second
)

// supervisor serves requests with one app after another. When the database may have lost commits, it discards the
// whole app and starts a new one, so that no cache can outlive the log that it came from.
type supervisor struct {
	logger   *slog.Logger
	start    func(*installation.Installation) (*app, error)
	current  atomic.Pointer[app]
	retiring sync.WaitGroup
	// retired is the last app that was handed to retiring.
	retired *app
}

// supervise starts the first app.
func supervise(inst *installation.Installation, logger *slog.Logger,
	start func(*installation.Installation) (*app, error),
) (*supervisor, error) {
	first, err := start(inst)
	if err != nil {
		return nil, err
	}
	s := &supervisor{logger: logger, start: start}
	s.current.Store(first)
	return s, nil
}

// ServeHTTP implements http.Handler. Until a retired app has a successor, it answers the probes and refuses all else.
func (s *supervisor) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.current.Load().handlerFor(r).ServeHTTP(w, r)
}

// run opens each app, and replaces it when its Pin breaks, until ctx ends.
// It calls ready once, when the first has opened. Before that, an app that cannot open ends the run.
func (s *supervisor) run(ctx context.Context, open func(context.Context, *app) error, ready func() error) error {
	for wasReady := false; ctx.Err() == nil; {
		a := s.current.Load()
		switch err := whilePinned(ctx, a, open); {
		case err != nil && !wasReady && a.Pin.Err() == nil:
			return err
		case err != nil && ctx.Err() == nil:
			a.Pin.Break(err)
		case err == nil && wasReady:
			s.logger.Info("serving again, from what the database holds")
		case err == nil:
			if err := ready(); err != nil {
				return err
			}
			wasReady = true
		}
		select {
		case <-a.Pin.Broken():
			s.logger.Warn("dropping all caches and reconnecting", "cause", a.Pin.Err())
			s.retire(a)
			s.replace(ctx, a)
		case <-ctx.Done():
		}
	}
	return nil
}

func whilePinned(ctx context.Context, a *app, work func(context.Context, *app) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		select {
		case <-a.Pin.Broken():
			cancel()
		case <-ctx.Done():
		}
	}()
	return work(ctx, a)
}

// retire stops an app in the background, as a slow download may hold one of its connections for a long time.
func (s *supervisor) retire(a *app) {
	if s.retired != a {
		s.retired = a
		s.retiring.Go(a.stop)
	}
}

// replace tries to start the successor of an app until it succeeds or ctx ends.
func (s *supervisor) replace(ctx context.Context, old *app) {
	var reported string
	for delay := firstReconnectDelay; ; delay = min(2*delay, maxReconnectDelay) {
		select {
		case <-time.After(delay):
		case <-ctx.Done():
			return
		}
		next, err := s.successor(ctx, old)
		if err == nil {
			s.current.Store(next)
			return
		}
		if err.Error() != reported && ctx.Err() == nil {
			reported = err.Error()
			s.logger.Error("cannot reconnect, and will try again", "error", err)
		}
	}
}

func (s *supervisor) successor(ctx context.Context, old *app) (*app, error) {
	inst, err := old.Reconnect(ctx)
	if err != nil {
		return nil, err
	}
	next, err := s.start(inst)
	if err != nil {
		inst.Disconnect()
	}
	return next, err
}

// stop stops every app. It must not run beside run.
func (s *supervisor) stop() {
	s.retire(s.current.Load())
	s.retiring.Wait()
}
