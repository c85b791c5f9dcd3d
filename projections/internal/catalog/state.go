// Package catalog reads and creates what the database holds about each projection: its schemas, its checkpoint
// and its replay.
package catalog

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/views"
)

// State is what the database holds of all projections at one moment.
type State []Entry

// Entry is the state of one projection.
type Entry struct {
	model.Projection
	// Live is zero if the model's schema is missing.
	Live Checkpoint
	// Replay is the running or the last rebuild or check, or nil.
	Replay                *Replay
	HasShadow, HasRetired bool
}

// Purpose says what becomes of a shadow once it is full.
type Purpose string

// A rebuilt shadow replaces the live model. A checked one is compared with it and dropped.
const (
	Rebuild Purpose = "rebuild"
	Check   Purpose = "check"
)

// Replay is a row of the table replays. A projection has at most one.
type Replay struct {
	ID      uuid.UUID
	Purpose Purpose
	Version int
	Running bool
	// Position is how far the shadow is filled. It is empty until the shadow is created.
	Position string
	// ErasedThrough is the position up to which every erasure has been applied to the shadow.
	ErasedThrough string `json:"erased_through"`
	Progress      float64
	Failure       *views.ProjectionFailure
	Report        *views.CheckReport
}

const selectState = `
	SELECT coalesce(c.version, 0), coalesce(c.position, '0'), to_json(r),
	       EXISTS (SELECT FROM pg_namespace WHERE nspname = ($2 || p.name || $3)::name),
	       EXISTS (SELECT FROM pg_namespace WHERE nspname = ($2 || p.name || $4)::name)
	FROM unnest($1::text[]) WITH ORDINALITY AS p (name, n)
	LEFT JOIN checkpoints c
	       ON c.projection = p.name AND EXISTS (SELECT FROM pg_namespace WHERE nspname = ($2 || p.name)::name)
	LEFT JOIN replays r ON r.projection = p.name
	ORDER BY p.n`

// Read returns the state of some projections, in their order. It takes no lock, so it answers while they are stuck.
func Read(ctx context.Context, tx *pg.Tx, models []model.Projection) (State, error) {
	var state State
	var next Entry
	var position string
	tx.QueueRows(selectState,
		[]any{Names(models), model.SchemaPrefix, shadowSuffix, retiredSuffix},
		[]any{&next.Live.Version, &position, &next.Replay, &next.HasShadow, &next.HasRetired},
		func() (err error) {
			next.Projection = models[len(state)]
			next.Live.Position, err = eventstore.ParsePosition(position)
			state = append(state, next)
			next = Entry{}
			return err
		})
	err := tx.Flush(ctx)
	return state, err
}

// Names returns the names of some projections.
func Names(models []model.Projection) []string {
	names := make([]string, len(models))
	for i, m := range models {
		names[i] = m.Name
	}
	return names
}

// NeedsRebuild reports whether the model is missing, or older than this release.
func (e Entry) NeedsRebuild() bool { return e.Live.Version < e.Version }

// IsReplaying reports whether a rebuild or check is running.
func (e Entry) IsReplaying() bool { return e.Replay != nil && e.Replay.Running }

// Where returns the entries that meet a condition.
func (s State) Where(keep func(Entry) bool) State {
	return slices.DeleteFunc(slices.Clone(s), func(e Entry) bool { return !keep(e) })
}

// Awaited returns the entries of the models that writes wait for.
func (s State) Awaited() State { return s.Where(func(e Entry) bool { return !e.Trailing }) }

// Models returns the projections of the entries.
func (s State) Models() []model.Projection {
	models := make([]model.Projection, len(s))
	for i, e := range s {
		models[i] = e.Projection
	}
	return models
}

// IsComplete reports whether every model that an instance needs is there, and of this release or a newer one.
func (s State) IsComplete() bool { return !slices.ContainsFunc(s.Awaited(), Entry.NeedsRebuild) }

// ErrSuperseded is what callers are told while CheckVersions fails.
var ErrSuperseded = domain.Errorf(domain.CodeUnavailable,
	"this instance is older than the read models, and must be upgraded")

// CheckVersions fails if a newer release has rebuilt a model.
func (s State) CheckVersions() error {
	for _, e := range s {
		if e.Live.Version > e.Version {
			return fmt.Errorf("a newer Rollbook took the read model %s to version %d, and this one knows only %d",
				e.Name, e.Live.Version, e.Version)
		}
	}
	return nil
}

// Span returns the earliest and the latest checkpoint of the models that exist, if any does.
func (s State) Span() (earliest, latest eventstore.Position, exists bool) {
	for _, e := range s {
		if e.Live.Version == 0 {
			continue
		}
		if !exists || earliest.After(e.Live.Position) {
			earliest = e.Live.Position
		}
		if e.Live.Position.After(latest) {
			latest = e.Live.Position
		}
		exists = true
	}
	return earliest, latest, exists
}
