// Package rebuild replays the log into shadow schemas while the live ones serve, to rebuild or to check them.
//
// A request is a row of the table replays. One instance at a time holds a lock and runs a job for all requests:
//
//  1. create a shadow for each, or resume the one that is there (shadow.go);
//  2. fill the shadows from the log (fill.go), clearing users who are erased meanwhile (erasures.go);
//  3. for a rebuild, create the indexes (indexes.go) and swap the schemas (swap.go);
//     for a check, compare them (compare.go).
//
// Rows and positions commit together, so any instance can take a job over.
package rebuild

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
	"github.com/rollbook/rollbook/projections/model"
)

// Config holds what a Service depends on.
type Config struct {
	Pool   *pgxpool.Pool
	Log    eventstore.Store
	Keys   apply.Keys
	Models []model.Projection
	// ReadState reads the models' state through the live engine, which so learns of a dropped or rebuilt model.
	ReadState func(context.Context) (catalog.State, error)
	// VerifyLog fails unless the log belongs to the database and reaches a position. It returns the log's head.
	VerifyLog func(context.Context, eventstore.Position) (eventstore.Position, error)
	Logger    *slog.Logger
}

// Service takes requests for replays, and works on them.
type Service struct {
	config Config
	// requested signals that this instance has requested or cancelled a replay.
	requested chan struct{}
}

// New returns a Service. Requests are only stored until some instance calls Work.
func New(c Config) *Service { return &Service{config: c, requested: make(chan struct{}, 1)} }

// Rebuild has a projection replayed into a shadow, which then takes its place. A rebuild that is under way goes on.
func (s *Service) Rebuild(ctx context.Context, name string) error {
	return s.request(ctx, name, catalog.Rebuild)
}

// Check has a projection replayed into a shadow, which is then compared with it. A check that is under way goes on.
func (s *Service) Check(ctx context.Context, name string) error {
	return s.request(ctx, name, catalog.Check)
}

// Cancel ends a projection's rebuild or check, or forgets that the last one failed. Its shadow is dropped soon after.
func (s *Service) Cancel(ctx context.Context, name string) error {
	e, err := s.find(ctx, name)
	if err != nil {
		return err
	}
	if e.NeedsRebuild() {
		return domain.Errorf(domain.CodeConflict,
			"the read model %s is missing or outdated, so its rebuild cannot be cancelled", name)
	}
	// The new id stops a job from committing more.
	const cancel = `
		UPDATE replays SET id = DEFAULT, running = false, failure = NULL WHERE projection = $1 AND report IS NULL`
	if _, err := s.config.Pool.Exec(ctx, cancel, name); err != nil {
		return fmt.Errorf("cancel a replay: %w", err)
	}
	s.wake()
	return nil
}

func (s *Service) request(ctx context.Context, name string, purpose catalog.Purpose) error {
	e, err := s.find(ctx, name)
	if err != nil {
		return err
	}
	if purpose == catalog.Check && e.NeedsRebuild() {
		return errBusy(name, catalog.Rebuild)
	}
	var running catalog.Purpose
	err = pg.Transact(ctx, s.config.Pool, apply.StatementTimeout, func(tx *pg.Tx) error {
		queueReplay(tx, e, purpose)
		tx.Queue(`SELECT purpose FROM replays WHERE projection = $1`, name).
			QueryRow(func(row pgx.Row) error { return row.Scan(&running) })
		return nil
	})
	if err == nil && running != purpose {
		return errBusy(name, running)
	}
	s.wake()
	return err
}

// requestNeeded starts a rebuild of each model that needs one and has none, and returns the state after that.
func (s *Service) requestNeeded(ctx context.Context) (catalog.State, error) {
	state, err := s.config.ReadState(ctx)
	if err != nil {
		return nil, err
	}
	var needed []catalog.Entry
	for _, e := range state {
		underWay := e.IsReplaying() && e.Replay.Purpose == catalog.Rebuild && e.Replay.Version >= e.Version
		if e.NeedsRebuild() && !underWay {
			needed = append(needed, e)
		}
	}
	if len(needed) == 0 {
		return state, nil
	}
	err = pg.Transact(ctx, s.config.Pool, apply.StatementTimeout, func(tx *pg.Tx) error {
		for _, e := range needed {
			queueReplay(tx, e, catalog.Rebuild)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return s.config.ReadState(ctx)
}

// queueReplay starts a replay, unless one runs. A rebuild that the model needs displaces a check.
func queueReplay(tx *pg.Tx, e catalog.Entry, purpose catalog.Purpose) {
	tx.Queue(`
		INSERT INTO replays AS r (projection, purpose, version) VALUES ($1, $2, $3)
		ON CONFLICT (projection) DO UPDATE SET
			id = excluded.id, purpose = excluded.purpose, version = excluded.version, running = true,
			position = NULL, erased_through = NULL, progress = 0, failure = NULL, report = NULL
		WHERE NOT r.running OR r.version < excluded.version OR $4 AND r.purpose <> excluded.purpose`,
		e.Name, purpose, e.Version, e.NeedsRebuild())
}

func (s *Service) find(ctx context.Context, name string) (catalog.Entry, error) {
	names := catalog.Names(s.config.Models)
	i := slices.Index(names, name)
	if i < 0 {
		return catalog.Entry{}, domain.Errorf(domain.CodeNotFound,
			"there is no such projection; there are %s", strings.Join(names, ", "))
	}
	state, err := s.config.ReadState(ctx)
	if err != nil {
		return catalog.Entry{}, err
	}
	if state.CheckVersions() != nil {
		return catalog.Entry{}, catalog.ErrSuperseded
	}
	return state[i], nil
}

func errBusy(name string, with catalog.Purpose) error {
	return domain.Errorf(domain.CodeConflict, "a %s of %s is under way; wait for it, or cancel it", with, name)
}
