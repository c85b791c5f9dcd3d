package tenants

import (
	"context"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/internal/store/tenantrows"
)

const (
	// concurrentErasures bounds how many erasures another tenant's write can find ahead of it, for each instance.
	concurrentErasures = 16
	ownersPerPage      = 1000
)

// Eraser carries out the deletions of tenants. It keeps no record of its progress: what is left to erase is
// whatever still has a data key. So any instance can resume a deletion, and several can work on one.
type Eraser struct {
	Tenants    *Service
	Users      userstream.Repository
	Accounts   *aggregate.Repository[account.Account]
	Keys       *keyring.Ring
	Deliveries *deliveries.Queue
	Rows       *tenantrows.Store
}

// Finish erases all that a tenant holds, if its deletion has started.
func (e Eraser) Finish(ctx context.Context, tenantID string) error {
	req := command.Request{Caller: domain.System, Tenant: tenantID}
	// The log decides whether to erase, and not the read model that led here.
	started, err := e.Tenants.changeTenant(ctx, req.Step(), func(tenant.Tenant) ([]domain.Event, error) { return nil, nil })
	if err != nil || !started.State.Status.IsDeleted() {
		return err
	}
	// After this, no instance begins to create a user. One that was under way is found by a later pass.
	if err := e.Tenants.directory.AwaitTenantCaches(ctx); err != nil {
		return err
	}
	if err := e.Tenants.checkNoHold(ctx, tenantID); err != nil {
		return err
	}
	for found := true; found; {
		closed, err := eraseAll(ctx, req, e.Keys, streams.KindAccount, e.Accounts, account.Account.CloseWithTenant)
		if err != nil {
			return err
		}
		erased, err := eraseAll(ctx, req, e.Keys, streams.KindUser, e.Users.Repository, user.User.EraseWithTenant)
		if err != nil {
			return err
		}
		found = closed || erased
	}
	if err := e.awaitFanOut(ctx, started.Position); err != nil {
		return err
	}
	if err := e.Rows.Remove(ctx, tenantID); err != nil {
		return err
	}
	_, err = e.Tenants.changeTenant(ctx, req.Step(), tenant.Tenant.FinishDeletion)
	return err
}

// eraseAll applies a rule to each of a tenant's streams of a kind that has a data key, and reports whether that
// erased any. A key is stored no later than its stream's first event, so unlike a read model this misses none.
func eraseAll[S aggregate.State[S]](
	ctx context.Context, req command.Request, keys *keyring.Ring, kind streams.Kind,
	repository *aggregate.Repository[S], rule func(S) ([]domain.Event, error),
) (bool, error) {
	var found atomic.Bool
	decide := func(state S) ([]domain.Event, error) {
		events, err := rule(state)
		if len(events) > 0 {
			found.Store(true)
		}
		return events, err
	}
	for after := ""; ; {
		owners, err := keys.Owners(ctx, streams.Prefix(kind, req.Tenant), after, ownersPerPage)
		if err != nil || len(owners) == 0 {
			return found.Load(), err
		}
		erasures, ctx := errgroup.WithContext(ctx)
		erasures.SetLimit(concurrentErasures)
		for _, owner := range owners {
			erasures.Go(func() error {
				stream, err := streams.Parse(owner)
				if err == nil {
					_, err = repository.Execute(ctx, req.Step(), aggregate.Command[S]{Stream: stream, Decide: decide})
				}
				return err
			})
		}
		if err := erasures.Wait(); err != nil {
			return false, err
		}
		after = owners[len(owners)-1]
	}
}

// awaitFanOut waits until webhooks have followed the log to a position. Once they have seen a deletion start,
// they queue nothing more for its tenant.
func (e Eraser) awaitFanOut(ctx context.Context, position eventstore.Position) error {
	for {
		reached, err := e.Deliveries.Checkpoint(ctx)
		if err != nil || !position.After(reached) {
			return err
		}
		select {
		case <-time.After(100 * time.Millisecond):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
