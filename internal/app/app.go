package app

import (
	"context"
	"log/slog"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi"
	"github.com/rollbook/rollbook/internal/adminkey"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/app/metrics"
	"github.com/rollbook/rollbook/internal/app/version"
	"github.com/rollbook/rollbook/internal/consolesessions"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/internal/store/files"
	"github.com/rollbook/rollbook/internal/store/idempotency"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
	"github.com/rollbook/rollbook/internal/token/accesstoken"
	"github.com/rollbook/rollbook/ops/backup"
	"github.com/rollbook/rollbook/projections"
	"github.com/rollbook/rollbook/reactions"
	"github.com/rollbook/rollbook/reactions/push"
	"github.com/rollbook/rollbook/reactions/webhooks/courier"
	"github.com/rollbook/rollbook/readapi"
)

const sweepInterval = time.Minute

// app is the parts of a running instance. They live as long as the installation's Pin holds.
type app struct {
	*installation.Installation
	logger     *slog.Logger
	projector  *projections.Projector
	commands   *commands.Services
	queries    *readapi.Queries
	post       *mail.Post
	adminKeys  *adminkey.Store
	deliveries *deliveries.Queue
	handler    http.Handler
	// commandsConfig lets the demo run commands under a clock of its own.
	commandsConfig commands.Config

	opened     atomic.Bool
	cancel     context.CancelFunc
	background sync.WaitGroup
}

// options is what the flags have settled.
type options struct {
	exposure
	relay   *mail.Relay
	courier *courier.Courier
	fcmURL  string
}

// startApp starts the background work. That goes on until stop, not until ctx ends, since requests that drain need it.
func startApp(ctx context.Context, store *installation.Installation, o options, logger *slog.Logger) (*app, error) {
	projector, err := projections.Open(ctx, projections.Config{
		Pool: store.Writes, Log: store.Log, Keys: store.Keys, CheckLog: store.CheckLog, Alone: store.Alone, Logger: logger,
	})
	if err != nil {
		return nil, err
	}
	a := &app{Installation: store, logger: logger, projector: projector}
	a.adminKeys = adminkey.NewStore(store.Writes, store.Master)
	a.queries = readapi.New(readapi.Config{
		Pool: store.Reads, Files: files.NewStore(store.Reads, store.Keys),
		Log: store.Log, Keys: store.Keys.Uncached(), Master: store.Master,
	})
	box, queue := a.openPost(o.relay), deliveries.New(store.Writes)
	stopping, stopStreams := context.WithCancel(ctx)
	a.deliveries = queue
	accessTokens := accesstoken.New(store.Writes, store.Master, o.publicURL.String())
	meters := metrics.New(version.Name())
	a.watch(meters, queue)
	a.commandsConfig = commands.Config{
		Log: meters.CountAppends(store.Log), Keys: store.Keys, Projections: projector, Directory: a.queries.Directory(), Accounts: a.queries.Accounts, Master: store.Master,
		Pool: store.Writes, AccessTokens: accessTokens, Post: a.post, PublicURL: o.publicURL.String(),
		Pusher: meters.CountPushes(push.NewSender(o.fcmURL, logger)), Deliveries: queue,
	}
	a.commands = commands.New(a.commandsConfig)
	a.handler = httpapi.New(httpapi.Config{
		Commands: a.commands, Queries: a.queries, Post: a.post, AccessTokens: accessTokens,
		Backups:     backup.Source{Site: store},
		Idempotency: idempotency.NewStore(store.Writes, store.Master), Limiter: ratelimit.New(store.Reads),
		AdminKeys: a.adminKeys, ConsoleSessions: consolesessions.NewStore(store.Writes),
		Master: store.Master, PublicURL: o.publicURL, Proxies: o.proxies,
		Projections: projector, Health: a, Metrics: meters, Stopping: stopping, Logger: logger,
	})

	ctx, a.cancel = context.WithCancel(context.WithoutCancel(ctx))
	context.AfterFunc(ctx, stopStreams)
	a.background.Go(func() {
		if err := projector.Run(ctx, a.observe); err != nil {
			store.Pin.Break(err)
		}
	})
	reacting := reactions.Config{
		Outbox: box, Relay: o.relay, Logger: logger,
		MailTally: meters.CountAttempts(metrics.Mail), WebhookTally: meters.CountAttempts(metrics.Webhook),
		Webhooks: &reactions.Webhooks{
			Log: store.RecentLog, Keys: store.Keys, Projections: projector, Queue: queue, Commands: a.commands, History: a.queries.History, Courier: o.courier,
		},
	}
	a.background.Go(func() { a.react(ctx, reacting) })
	a.background.Go(func() { reactions.FinishDepartures(ctx, a.queries, a.commands, logger) })
	a.background.Go(func() { a.sweep(ctx) })
	return a, nil
}

func (a *app) stop() {
	a.cancel()
	a.background.Wait()
	a.queries.Close()
	a.Disconnect()
}

// observe drops from this instance's memory what the events have outdated, and wakes the streams that wait for them.
func (a *app) observe(events []codec.Envelope) {
	for _, e := range events {
		if _, erased := e.Event.(user.Erased); erased {
			a.Keys.Forget(e.Stream.String())
			a.commands.Forget(e.Stream)
		}
	}
	a.queries.Observe(events)
}

func (a *app) react(ctx context.Context, c reactions.Config) {
	if err := reactions.Run(ctx, c); err != nil {
		a.logger.Error("reactions have stopped", "error", err)
	}
}

func (a *app) sweep(ctx context.Context) {
	for {
		err := a.deliveries.ExtendRetention(ctx)
		if err == nil {
			err = pg.Sweep(ctx, a.Writes)
		}
		if err != nil && ctx.Err() == nil {
			a.logger.Warn("cannot remove expired rows", "error", err)
		}
		select {
		case <-time.After(sweepInterval):
		case <-ctx.Done():
			return
		}
	}
}
