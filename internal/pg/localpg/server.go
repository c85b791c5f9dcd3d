// Package localpg runs a private PostgreSQL in a directory, on a Unix socket that no other user can reach.
package localpg

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"
	"sync"
	"syscall"
	"time"
)

const (
	firstRestartDelay = 100 * time.Millisecond
	maxRestartDelay   = 10 * time.Second
)

// Config says where and how to run the server.
type Config struct {
	// Dir holds all of the server's files. It is made if it is missing.
	Dir string
	// Log gets the server's messages. Nil discards them.
	Log *slog.Logger
	// Settings override PostgreSQL's settings, by name.
	Settings map[string]string
}

// Server is a running PostgreSQL, which is restarted if it dies before Stop.
type Server struct {
	cluster *cluster
	stop    func() error
}

// Start returns once the server accepts connections, having created the cluster if there was none.
// ctx bounds only the start.
func Start(ctx context.Context, config Config) (*Server, error) {
	return start(ctx, config, systemSource(ctx))
}

func start(ctx context.Context, config Config, from source) (*Server, error) {
	c := &cluster{
		home:     newHome(config.Dir),
		log:      cmp.Or(config.Log, slog.New(slog.DiscardHandler)),
		settings: config.Settings,
	}
	claim, err := c.home.claim()
	if err != nil {
		return nil, err
	}
	if err := c.prepare(ctx, from); err != nil {
		return nil, errors.Join(err, unlock(claim))
	}
	postmaster, err := c.launch(ctx)
	if err != nil {
		return nil, errors.Join(err, c.release(claim))
	}

	running, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stopped := make(chan error, 1)
	go func() { stopped <- c.supervise(running, postmaster) }()
	return &Server{cluster: c, stop: sync.OnceValue(func() error {
		cancel()
		return errors.Join(<-stopped, c.release(claim))
	})}, nil
}

// URL is the connection URL of the server's database, for pgx and for PostgreSQL's own tools.
func (s *Server) URL() string { return s.cluster.home.url() }

// BinDir is the directory of the PostgreSQL programs in use.
func (s *Server) BinDir() string { return s.cluster.binDir }

// Stop ends all sessions, shuts the server down and frees its directory. It may be called more than once.
func (s *Server) Stop() error { return s.stop() }

// URL is the connection URL of the server that runs in dir, whichever process started it.
func URL(dir string) string { return newHome(dir).url() }

// supervise keeps a postmaster running until ctx ends, and then shuts it down.
func (c *cluster) supervise(ctx context.Context, postmaster *process) error {
	for postmaster != nil {
		select {
		case <-ctx.Done():
			return postmaster.stop()
		case <-postmaster.exited:
			c.log.Error("PostgreSQL stopped; restarting it", "error", postmaster.failure())
			postmaster = c.relaunch(ctx)
		}
	}
	return nil
}

// relaunch tries until a postmaster is up, or returns nil when ctx ends.
func (c *cluster) relaunch(ctx context.Context) *process {
	for delay := firstRestartDelay; ; delay = min(2*delay, maxRestartDelay) {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(delay):
		}
		postmaster, err := c.launch(ctx)
		if err == nil {
			c.log.Info("PostgreSQL is back")
			return postmaster
		}
		if ctx.Err() == nil {
			c.log.Error("PostgreSQL did not restart", "error", err)
		}
	}
}

// release gives up the claim, and removes the socket's directory, which may lie outside the home.
func (c *cluster) release(claim *os.File) error {
	_ = syscall.Rmdir(c.home.socketDir()) // spares whatever is not an empty directory, and so not ours to remove
	return unlock(claim)
}
