package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/erasurelist"
)

const (
	// completeListInterval bounds how long the list lacks an erasure after a failed write.
	completeListInterval = 10 * time.Minute
	concurrentErasures   = 16
	listFailure          = "cannot keep the list of erasures in the data directory, so a restore could bring erased users back"
)

// openErasureList repeats the listed erasures that the database lacks, and lists those that only the database has.
func (a *app) openErasureList(ctx context.Context) error {
	binding, err := a.Binding(ctx)
	if err != nil {
		return err
	}
	if err := a.Dir.Create(); err != nil {
		a.logger.Error(listFailure, "error", err)
	}
	// From here on observe appends to it, so no erasure falls between that and the query.
	a.erasures.Store(&erasurelist.File{Path: a.Dir.ErasuresPath(), Installation: binding.FirstEvent})
	list, err := a.completeErasureList(ctx)
	if err != nil {
		return err
	}
	if _, err := erasurelist.Schedule(ctx, a.Writes, list.Erasures); err != nil {
		return err
	}
	if err := a.repeatErasures(ctx); err != nil {
		return fmt.Errorf("cannot repeat the erasures that the database had lost: %w", err)
	}
	close(a.erasuresRepeated)
	return nil
}

// completeErasureList returns all erasures. It only logs a fault of the file, which is no reason to stop serving.
func (a *app) completeErasureList(ctx context.Context) (erasurelist.List, error) {
	// In this order, an erasure that is finished meanwhile is in one or the other.
	pending, err := erasurelist.Pending(ctx, a.Writes)
	if err != nil {
		return erasurelist.List{}, err
	}
	done, err := erasurelist.Done(ctx, a.Reads)
	if err != nil {
		return erasurelist.List{}, err
	}
	list, err := a.erasures.Load().Complete(append(done, pending...))
	if err := errors.Join(err, list.Damage); err != nil {
		a.logger.Error(listFailure, "file", a.Dir.ErasuresPath(), "error", err)
	}
	return list, nil
}

// listErasures has the erasures among some events on disk before this instance acknowledges them.
func (a *app) listErasures(events []codec.Envelope) {
	var erasures []erasurelist.Erasure
	for _, e := range events {
		switch e.Event.(type) {
		case user.Erased, account.Closed, tenant.DeletionStarted, tenant.Deleted:
			erasures = append(erasures, erasurelist.Erasure{Stream: e.Stream, Time: e.Time})
		}
	}
	if file := a.erasures.Load(); file != nil {
		if err := file.Append(erasures); err != nil {
			a.logger.Error(listFailure, "error", err)
		}
	}
}

// keepErasureList makes up for failed writes, until ctx ends.
func (a *app) keepErasureList(ctx context.Context) {
	for a.awaitErasures(ctx) {
		select {
		case <-time.After(completeListInterval):
		case <-ctx.Done():
			return
		}
		if _, err := a.completeErasureList(ctx); err != nil && ctx.Err() == nil {
			a.logger.Warn("cannot check the list of erasures", "error", err)
		}
	}
}

// awaitErasures waits until the lost erasures are repeated, and is false if ctx ends first.
func (a *app) awaitErasures(ctx context.Context) bool {
	select {
	case <-a.erasuresRepeated:
		return true
	case <-ctx.Done():
		return false
	}
}

// WriteErasures implements admin.Erasures.
func (a *app) WriteErasures(ctx context.Context, caller domain.Caller, to io.Writer) error {
	if err := caller.Authorize(domain.ManageInstallation, ""); err != nil {
		return err
	}
	list, err := a.completeErasureList(ctx)
	if err != nil {
		return err
	}
	return erasurelist.Write(to, a.erasures.Load().Installation, list.Erasures)
}

// repeatErasures is safe to interrupt, and to run on several instances at once.
func (a *app) repeatErasures(ctx context.Context) error {
	pending, err := erasurelist.Pending(ctx, a.Writes)
	if err != nil || len(pending) == 0 {
		return err
	}
	a.logger.Warn("repeating erasures that a restore or a failover has undone", "count", len(pending))
	// An organisation that was closed need not be blocked for lack of an owner, and a tenant goes after its users' holds.
	for _, kind := range []streams.Kind{streams.KindAccount, streams.KindUser, streams.KindTenant} {
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(concurrentErasures)
		for _, e := range pending {
			if e.Stream.Kind == kind {
				group.Go(func() error { return a.repeatErasure(ctx, e) })
			}
		}
		if err := group.Wait(); err != nil {
			return err
		}
	}
	return nil
}

func (a *app) repeatErasure(ctx context.Context, e erasurelist.Erasure) error {
	records, err := a.Log.ReadStream(ctx, e.Stream.String(), 0, 1)
	if err != nil {
		return err
	}
	first, err := codec.Decode(ctx, a.Keys, records)
	if err != nil {
		return err
	}
	// A stream that began after the erasure is someone else's, who got the id while the database did not know of it.
	if len(first) > 0 && !first[0].Time.After(e.Time) {
		if err := a.commands.RepeatErasure(ctx, e.Stream); err != nil {
			return fmt.Errorf("%s: %w", e.Stream, err)
		}
	}
	return erasurelist.Finish(ctx, a.Writes, e)
}
