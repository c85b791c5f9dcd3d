package rebuild

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
	"github.com/rollbook/rollbook/projections/model"
)

// tableScanTimeout bounds a statement that goes through a whole table.
const tableScanTimeout = 12 * time.Hour

// job is one reading of the log that fills all shadows. It never goes beyond the awaited models, so
// their lock is needed only for a swap, and every erasure that it meets has already happened.
type job struct {
	Config
	// Each of these has one connection. One connection keeps only one of the database's cores busy.
	writer, secondWriter, keyReader *pgxpool.Pool

	shadows []*shadow
	// position is the earliest of the shadows'.
	position eventstore.Position
	// Progress is measured from first, the start of the log, to goal.
	first, goal eventstore.Position
	// skipped holds the known event types that no shadow needs.
	skipped map[string]bool
	// erased holds the owners whose erasure the job applied early, up to erasedThrough.
	erased        map[string]bool
	erasedThrough eventstore.Position
}

// runJob finishes the running rebuilds or, if there are none, the running checks.
func runJob(ctx context.Context, c Config, state catalog.State) error {
	_, live, _ := state.Span()
	if _, err := c.VerifyLog(ctx, live); err != nil {
		return err
	}
	j := &job{
		Config: c, erased: map[string]bool{},
		writer: pg.Dedicated(c.Pool), secondWriter: pg.Dedicated(c.Pool), keyReader: pg.Dedicated(c.Pool),
	}
	defer j.writer.Close()
	defer j.secondWriter.Close()
	defer j.keyReader.Close()
	for _, e := range replaying(state) {
		j.shadows = append(j.shadows, &shadow{Entry: e})
	}

	err := j.run(ctx, live)
	// A full disk ends the replay too: waiting would keep the room that the live models need.
	if err != nil && ctx.Err() == nil && (!apply.IsTransient(err) || pg.IsDiskFull(err)) {
		return errors.Join(err, j.recordFailure(ctx, err))
	}
	return err
}

func (j *job) run(ctx context.Context, live eventstore.Position) error {
	if err := j.start(ctx, live); err != nil {
		return err
	}
	if err := j.catchUp(ctx); err != nil {
		return err
	}
	rebuilt := j.shadowsWhere(isRebuilt)
	if len(rebuilt) == 0 {
		return j.compare(ctx)
	}
	if err := j.createIndexes(ctx, rebuilt); err != nil {
		return err
	}
	for {
		if err := j.catchUp(ctx); err != nil {
			return err
		}
		if err := j.swap(ctx, rebuilt); !errors.Is(err, errFarBehind) {
			return err
		}
	}
}

// start opens the shadows, and finds where the job must begin.
func (j *job) start(ctx context.Context, live eventstore.Position) error {
	for i, s := range j.shadows {
		if err := s.open(ctx, j.writer, live); err != nil {
			return apply.ModelError{Name: s.Name, Err: err}
		}
		if i == 0 || j.position.After(s.position) {
			j.position = s.position
		}
		if i == 0 || j.erasedThrough.After(s.erasedThrough) {
			j.erasedThrough = s.erasedThrough
		}
	}
	// A type that this release does not know is not skipped, so it fails as it does live.
	j.skipped = map[string]bool{}
	for _, name := range codec.Names() {
		j.skipped[name] = !slices.ContainsFunc(j.shadows, func(s *shadow) bool { return s.takesEvents() && s.Wants(name) })
	}
	first, err := j.Log.ReadAll(ctx, eventstore.Position{}, 1)
	if len(first) > 0 {
		j.first = first[0].Position
	}
	return err
}

// recordFailure ends the replays that an error is about. A rebuild that its model needs stays running,
// since nothing serves without it.
func (j *job) recordFailure(ctx context.Context, cause error) error {
	var models []model.Projection
	for _, s := range j.shadows {
		models = append(models, s.Projection)
	}
	failed := apply.Affected(cause, models)
	return pg.Transact(ctx, j.writer, apply.StatementTimeout, func(tx *pg.Tx) error {
		for _, s := range j.shadows {
			if slices.Contains(failed, s.Name) {
				failure := apply.Describe(cause, string(s.Replay.Purpose))
				tx.Queue(`UPDATE replays SET running = $3, failure = $4 WHERE id = $1 AND coalesce(position, $2) = $2`,
					s.Replay.ID, s.position.String(), s.NeedsRebuild(), failure)
			}
		}
		return nil
	})
}

func (j *job) shadowsWhere(keep func(*shadow) bool) []*shadow {
	return slices.DeleteFunc(slices.Clone(j.shadows), func(s *shadow) bool { return !keep(s) })
}

func isRebuilt(s *shadow) bool { return s.Replay.Purpose == catalog.Rebuild }

func later(p, q eventstore.Position) eventstore.Position {
	if p.After(q) {
		return p
	}
	return q
}
