package logcopy

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/esdb"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/projections"
)

const progressInterval = 5 * time.Second

// move copies a log. The source is never changed, and stays the installation's log until the last
// step, so a move that is cut short can simply be run again.
type move struct {
	inst           *installation.Installation
	binding        installation.Binding
	to             installation.Store
	namespace      string
	source, target eventstore.Store
	claims         func(context.Context, streams.Name) ([]string, error)
	out            io.Writer
}

// Move copies a stopped installation's log from the other store to the one named, and binds the database to the copy.
// The installation must have been opened with its EventStoreDB, whichever way the log goes.
func Move(
	ctx context.Context, inst *installation.Installation, binding installation.Binding, to installation.Store, out io.Writer,
) (events int, err error) {
	local := postgres.New(inst.Writes)
	defer local.Close()
	m := move{inst: inst, binding: binding, to: to, out: out, source: local, target: inst.Log}
	if remote, ok := inst.Log.(*esdb.Store); ok {
		m.namespace = remote.Namespace()
	}
	if to == installation.Postgres {
		m.source, m.target = inst.Log, local
	}
	m.claims = commands.New(commands.Config{Log: m.source, Keys: inst.Keys, Master: inst.Master}).Claims
	return m.run(ctx)
}

func (m move) run(ctx context.Context) (events int, err error) {
	if err := m.inst.CheckFirstEvent(ctx, m.source, m.binding); err != nil {
		return 0, err
	}
	head, err := m.source.Head(ctx)
	if err != nil {
		return 0, err
	}
	copied, err := m.prepareTarget(ctx, head)
	if err != nil {
		return 0, err
	}
	if err := m.copyAfter(ctx, copied); err != nil {
		return 0, err
	}

	checkpoints, err := projections.ReadRenumbering(ctx, m.inst.Writes)
	if err != nil {
		return 0, err
	}
	webhooks, err := deliveries.ReadRenumbering(ctx, m.inst.Writes)
	if err != nil {
		return 0, err
	}
	verified, err := compare(ctx, m.source, m.target, func(from, to eventstore.Position) {
		checkpoints.Note(from, to)
		webhooks.Note(from, to)
		events++
	})
	if err != nil {
		return 0, err
	}
	now, err := m.source.Head(ctx)
	if err != nil {
		return 0, err
	}
	if verified != head || now != head {
		return 0, errors.New("it changed during the copy; stop every instance first")
	}
	return events, pg.Transact(ctx, m.inst.Writes, time.Minute, func(tx *pg.Tx) error {
		checkpoints.Queue(tx)
		webhooks.Queue(tx)
		tx.Queue(`UPDATE log_binding SET store = $1, copying = ''`, m.to)
		if m.to != installation.Postgres {
			tx.Queue(`TRUNCATE claims`) // They would outlive the erasure of their users.
		}
		if m.binding.Store == installation.Restoring {
			tx.Queue(`TRUNCATE events`) // A restore only staged them here.
		}
		return nil
	})
}

// prepareTarget returns the source's position up to which the target needs no copying.
//
// An older copy of the log cannot be built on, as its claims are those of the day it was made.
func (m move) prepareTarget(ctx context.Context, head eventstore.Position) (copied eventstore.Position, err error) {
	copied, err = compare(ctx, m.source, m.target, func(_, _ eventstore.Position) {})
	if err != nil {
		return copied, err
	}
	var none eventstore.Position
	thisCopy := m.namespace + " at " + head.String()
	outdated := copied != none && m.binding.Copying != thisCopy
	if outdated && m.to == installation.EventStoreDB {
		return copied, errors.New("EventStoreDB holds an older copy of it; add a new namespace=NAME to --eventstore-url")
	}
	err = pg.Transact(ctx, m.inst.Writes, time.Minute, func(tx *pg.Tx) error {
		if outdated {
			copied = none
			tx.Queue(`TRUNCATE events, claims`) // All of it is in the source, as compare has just shown.
		}
		tx.Queue(`UPDATE log_binding SET copying = $1`, thisCopy)
		return nil
	})
	return copied, err
}

// copyAfter appends events one at a time, which keeps their order across streams.
func (m move) copyAfter(ctx context.Context, after eventstore.Position) error {
	count, reported := 0, time.Now()
	for record, err := range Records(ctx, m.source, after) {
		if err != nil {
			return err
		}
		claims, err := m.claimsAt(ctx, record)
		if err != nil {
			return err
		}
		_, err = m.target.Append(ctx, eventstore.Append{
			Stream: record.Stream, Expected: record.Version - 1, Events: []eventstore.Event{record.Event}, Claim: claims,
		})
		if err != nil {
			return fmt.Errorf("cannot copy version %d of %s: %w", record.Version, record.Stream, err)
		}
		count++
		if time.Since(reported) > progressInterval {
			reported = time.Now()
			_, _ = fmt.Fprintf(m.out, "Copied %d events so far.\n", count)
		}
	}
	return nil
}

// claimsAt returns the claims to append with an event: the stream's current ones for its last event, otherwise none.
func (m move) claimsAt(ctx context.Context, record eventstore.Record) ([]string, error) {
	if later, err := m.source.ReadStream(ctx, record.Stream, record.Version, 1); err != nil || len(later) > 0 {
		return nil, err
	}
	stream, err := streams.Parse(record.Stream)
	if err != nil {
		return nil, err
	}
	return m.claims(ctx, stream)
}
