package projections

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/views"
)

// purpose says what becomes of a shadow once it is full.
type purpose string

const (
	toRebuild purpose = "rebuild"
	toCheck   purpose = "check"
)

// replay is a row of the table replays. A projection has at most one.
type replay struct {
	ID            uuid.UUID
	Purpose       purpose
	Version       int
	Running       bool
	Position      string
	ErasedThrough string `json:"erased_through"`
	Progress      float64
	Failure       *views.ProjectionFailure
	Report        *views.CheckReport
}

func (r *replay) isRunning() bool { return r != nil && r.Running }

// Rebuild has a projection replayed into a shadow, which then takes its place. A rebuild that is under way goes on.
func (p *Projector) Rebuild(ctx context.Context, name string) error {
	return p.ask(ctx, name, toRebuild)
}

// Check has a projection replayed into a shadow, which is then compared with it. A check that is under way goes on.
func (p *Projector) Check(ctx context.Context, name string) error { return p.ask(ctx, name, toCheck) }

func (p *Projector) ask(ctx context.Context, name string, why purpose) error {
	m, err := p.standingOf(ctx, name)
	if err != nil {
		return err
	}
	if why == toCheck && m.isLacking() {
		return errBusy(name, toRebuild)
	}
	var running purpose
	err = pg.Transact(ctx, p.pool, statementLimit, func(tx *pg.Tx) error {
		queueReplay(tx, m, why)
		tx.QueueRows(`SELECT purpose FROM replays WHERE projection = $1`, []any{name}, []any{&running}, func() error { return nil })
		return nil
	})
	if err == nil && running != why {
		return errBusy(name, running)
	}
	p.wake()
	return err
}

func errBusy(name string, with purpose) error {
	return domain.Errorf(domain.CodeConflict, "a %s of %s is under way; wait for it, or cancel it", with, name)
}

// queueReplay starts a replay, unless one runs. The rebuild of a model that is lacking displaces a check.
func queueReplay(tx *pg.Tx, m standing, why purpose) {
	tx.Queue(`
		INSERT INTO replays AS r (projection, purpose, version) VALUES ($1, $2, $3)
		ON CONFLICT (projection) DO UPDATE SET
			id = excluded.id, purpose = excluded.purpose, version = excluded.version, running = true,
			position = NULL, erased_through = NULL, progress = 0, failure = NULL, report = NULL
		WHERE NOT r.running OR r.version < excluded.version OR $4 AND r.purpose <> excluded.purpose`,
		m.model.Name, why, m.model.Version, m.isLacking())
}

// Cancel ends a projection's rebuild or check, or forgets that the last one failed. Its shadow is dropped soon after.
func (p *Projector) Cancel(ctx context.Context, name string) error {
	m, err := p.standingOf(ctx, name)
	if err != nil {
		return err
	}
	if m.isLacking() {
		return domain.Errorf(domain.CodeConflict, "the read model %s is missing or outdated, so its rebuild cannot be cancelled", name)
	}
	// The new id stops a pass from committing more.
	const cancel = `UPDATE replays SET id = DEFAULT, running = false, failure = NULL WHERE projection = $1 AND report IS NULL`
	if _, err := p.pool.Exec(ctx, cancel, name); err != nil {
		return fmt.Errorf("cancel a replay: %w", err)
	}
	p.wake()
	return nil
}

func (p *Projector) standingOf(ctx context.Context, name string) (standing, error) {
	i := slices.IndexFunc(all, func(model projection) bool { return model.Name == name })
	if i < 0 {
		return standing{}, domain.Errorf(domain.CodeNotFound, "there is no such projection; there are %s", strings.Join(names(), ", "))
	}
	s, err := p.survey(ctx)
	if err != nil {
		return standing{}, err
	}
	if s.superseded() != nil {
		return standing{}, errSuperseded
	}
	return s[i], nil
}

// askForLacking starts a rebuild of each model that is lacking and has none, and returns the state after that.
func (p *Projector) askForLacking(ctx context.Context) (survey, error) {
	unattended := func(m standing) bool {
		return m.isLacking() && (!m.replay.isRunning() || m.replay.Purpose != toRebuild || m.replay.Version < m.model.Version)
	}
	s, err := p.survey(ctx)
	if err != nil || !slices.ContainsFunc(s, unattended) {
		return s, err
	}
	err = pg.Transact(ctx, p.pool, statementLimit, func(tx *pg.Tx) error {
		for _, m := range s {
			if unattended(m) {
				queueReplay(tx, m, toRebuild)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return p.survey(ctx)
}
