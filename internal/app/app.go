package app

import (
	"context"
	"log/slog"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/app/metrics"
	"github.com/rollbook/rollbook/internal/app/version"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/internal/store/adminkey"
	"github.com/rollbook/rollbook/internal/store/appgrants"
	"github.com/rollbook/rollbook/internal/store/consolesessions"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/internal/store/erasurelist"
	"github.com/rollbook/rollbook/internal/store/files"
	"github.com/rollbook/rollbook/internal/store/idempotency"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
	"github.com/rollbook/rollbook/internal/token/accesstoken"
	"github.com/rollbook/rollbook/ops/backup"
	"github.com/rollbook/rollbook/ops/demo/webapp"
	"github.com/rollbook/rollbook/projections"
	"github.com/rollbook/rollbook/reactions"
	mailreaction "github.com/rollbook/rollbook/reactions/mail"
	"github.com/rollbook/rollbook/reactions/push"
	"github.com/rollbook/rollbook/reactions/webhooks"
	"github.com/rollbook/rollbook/reactions/webhooks/courier"
	"github.com/rollbook/rollbook/readapi"
)

const sweepInterval = time.Minute

// app is the parts of a running instance. They live as long as the installation's Pin holds.
type app struct {
	*installation.Installation
	logger        *slog.Logger
	projector     *projections.Projector
	commands      *commands.Services
	queries       *readapi.Queries
	post          *mail.Mailer
	adminKeys     *adminkey.Store
	metricsTokens *adminkey.Store
	deliveries    *deliveries.Queue
	accessLog     *accesslog.Log
	handler       http.Handler
	// commandsConfig lets the demo run commands under a clock of its own.
	commandsConfig commands.Config
	demoApp        atomic.Pointer[webapp.App]

	// erasures is nil until the installation is known, and erasuresRepeated is closed once the database has all of them.
	erasures         atomic.Pointer[erasurelist.File]
	erasuresRepeated chan struct{}

	opened     atomic.Bool
	cancel     context.CancelFunc
	background sync.WaitGroup
}

// options is the validated part of a Config that every app shares.
type options struct {
	exposure
	relay   *mail.Relay
	courier *courier.Courier
	fcmURL  string
	// accessBuffer carries unwritten entries from one app to the next.
	accessBuffer    *accesslog.Buffer
	accessRetention time.Duration
}

// startApp starts the background work. That goes on until stop, not until ctx ends, since requests that drain need it.
func startApp(ctx context.Context, inst *installation.Installation, o options, logger *slog.Logger) (*app, error) {
	projector, err := projections.Open(ctx, projections.Config{
		Pool: inst.Writes, Log: inst.Log, RecentLog: inst.RecentLog, Keys: inst.Keys, CheckLog: inst.CheckLog,
		Alone: inst.Alone, Logger: logger,
	})
	if err != nil {
		return nil, err
	}
	a := &app{Installation: inst, logger: logger, projector: projector, erasuresRepeated: make(chan struct{})}
	a.adminKeys = adminkey.NewStore(inst.Writes, inst.Master, adminkey.Admin)
	a.metricsTokens = adminkey.NewStore(inst.Writes, inst.Master, adminkey.Metrics)
	a.accessLog = accesslog.New(o.accessBuffer, inst.Writes, inst.Keys, inst.Master)
	a.queries = readapi.New(readapi.Config{
		Pool: inst.Reads, Files: files.NewStore(inst.Reads, inst.Keys),
		Log: inst.Log, Keys: inst.Keys.Uncached(), Master: inst.Master, AwaitModel: projector.AwaitModel,
		AccessLog: a.accessLog,
	})
	box := a.openPost(o.relay)
	a.deliveries = deliveries.New(inst.Writes)
	stopping, stopStreams := context.WithCancel(ctx)
	accessTokens := accesstoken.New(inst.Writes, inst.Master, o.publicURL.String())
	meters := metrics.New(version.Name())
	a.watch(meters)
	a.commandsConfig = commands.Config{
		Log: meters.CountAppends(inst.Log), Keys: inst.Keys, Projections: projector, Tenants: a.queries.Directory(),
		Directory: a.queries.Directory(), Accounts: a.queries.Accounts, Master: inst.Master,
		Pool: inst.Writes, AccessTokens: accessTokens, Post: a.post, PublicURL: o.publicURL.String(),
		Pusher: meters.CountPushes(push.NewSender(o.fcmURL, logger)), Deliveries: a.deliveries,
	}
	a.commands = commands.New(a.commandsConfig)
	a.handler = httpapi.New(httpapi.Config{
		Commands: a.commands, Queries: a.queries, Post: a.post, AccessTokens: accessTokens,
		Backups:     backup.Source{Installation: inst},
		Erasures:    a,
		Idempotency: idempotency.NewStore(inst.Writes, inst.Master), Limiter: ratelimit.New(inst.Reads),
		AccessLog: a.accessLog,
		AppGrants: appgrants.NewStore(inst.Writes, inst.Master),
		AdminKeys: a.adminKeys, MetricsTokens: a.metricsTokens, ConsoleSessions: consolesessions.NewStore(inst.Writes),
		Master: inst.Master, PublicURL: o.publicURL, Proxies: o.proxies, IsDemo: inst.Dir.HoldsDemo,
		QueryConnections: int(inst.Reads.Config().MaxConns),
		Projections:      projector, Health: a, Metrics: meters, Stopping: stopping, Logger: logger,
	})

	ctx, a.cancel = context.WithCancel(context.WithoutCancel(ctx))
	context.AfterFunc(ctx, stopStreams)
	a.background.Go(func() {
		if err := projector.Run(ctx, a.observe); err != nil {
			inst.Pin.Break(err)
		}
	})
	if o.relay != nil {
		a.react("mail", func() error {
			return mailreaction.Run(ctx, mailreaction.Config{
				Outbox: box, Relay: o.relay, InactiveTenants: a.inactiveTenants,
				OnAttempt: meters.CountAttempts(metrics.Mail), Logger: logger,
			})
		})
	}
	a.react("webhooks", func() error {
		// A delivery that a backup held must not carry the data of a user who has been erased since.
		if !a.awaitErasures(ctx) {
			return nil
		}
		return webhooks.Run(ctx, webhooks.Config{
			Log: inst.RecentLog, Keys: inst.Keys, Projections: projector, Queue: a.deliveries,
			Endpoints: a.commands.Webhooks, History: a.queries.History, Courier: o.courier,
			InactiveTenants: a.inactiveTenants,
			OnAttempt:       meters.CountAttempts(metrics.Webhook), Logger: logger,
		})
	})
	a.background.Go(func() { reactions.FinishDepartures(ctx, a.queries, a.commands, logger) })
	a.background.Go(func() { a.accessLog.Run(ctx, logger) })
	a.background.Go(func() { a.keepErasureList(ctx) })
	a.background.Go(func() { a.adminKeys.Follow(ctx) })
	a.background.Go(func() { a.metricsTokens.Follow(ctx) })
	a.sweepPeriodically(ctx, "cannot remove expired rows", func() error { return a.removeExpired(ctx, o.accessRetention) })
	// This has a loop of its own, as the other must not wait for the read models.
	a.sweepPeriodically(ctx, "cannot erase removed operators", func() error {
		if err := projector.CatchUp(ctx); err != nil {
			return err
		}
		return reactions.EraseRemovedOperators(ctx, a.queries, a.commands, o.accessRetention)
	})
	a.background.Go(func() {
		if projector.CatchUp(ctx) == nil {
			reactions.FinishTenantDeletions(ctx, a.queries, a.commands, logger)
		}
	})
	return a, nil
}

func (a *app) stop() {
	a.cancel()
	a.background.Wait()
	a.queries.Close()
	a.Disconnect()
}

// observe invalidates the cache entries that the events outdate, and wakes the streams that wait for events.
func (a *app) observe(events []codec.Envelope) {
	for _, e := range events {
		if codec.IsErasure(e.Event.EventName()) {
			a.forget(e.Stream)
		}
		if _, deleted := e.Event.(tenant.Deleted); deleted {
			a.forget(streams.TenantWide(e.Tenant)...)
		}
	}
	a.listErasures(events)
	a.queries.Observe(events)
}

func (a *app) forget(erased ...streams.Name) {
	for _, stream := range erased {
		a.Keys.Forget(stream.String())
		a.commands.Forget(stream)
	}
}

// inactiveTenants first waits for the read models, which after a restore do not know yet who is suspended.
func (a *app) inactiveTenants(ctx context.Context) ([]string, error) {
	if err := a.projector.CatchUp(ctx); err != nil {
		return nil, err
	}
	return a.queries.Tenants.InactiveIDs(ctx)
}

// react runs a reaction in the background.
func (a *app) react(name string, run func() error) {
	a.background.Go(func() {
		if err := run(); err != nil {
			a.logger.Error("a reaction has stopped", "reaction", name, "error", err)
		}
	})
}

// sweepPeriodically runs sweep in the background, at once and then after each sweepInterval, until ctx ends.
func (a *app) sweepPeriodically(ctx context.Context, warning string, sweep func() error) {
	a.background.Go(func() {
		for {
			if err := sweep(); err != nil && ctx.Err() == nil {
				a.logger.Warn(warning, "error", err)
			}
			select {
			case <-time.After(sweepInterval):
			case <-ctx.Done():
				return
			}
		}
	})
}

func (a *app) removeExpired(ctx context.Context, accessRetention time.Duration) error {
	if err := a.deliveries.ExtendRetention(ctx); err != nil {
		return err
	}
	if err := pg.Sweep(ctx, a.Writes); err != nil {
		return err
	}
	return a.accessLog.Sweep(ctx, accessRetention)
}
