package projections

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
)

var errOutdated = errors.New("a newer Rollbook")

// survey is the state of all projections at one moment, in the order of all.
type survey []standing

// standing is the state of one projection.
type standing struct {
	model projection
	// live is zero if the model's schema is missing.
	live checkpoint
	// replay is nil if there is none.
	replay                *replay
	hasShadow, hasRetired bool
}

// takeSurvey reads with one statement and takes no lock, so it answers while projections are stuck.
func takeSurvey(ctx context.Context, tx *pg.Tx) (survey, error) {
	s := make(survey, 0, len(all))
	var next standing
	var position string
	tx.QueueRows(`
		SELECT coalesce(c.version, 0), coalesce(c.position, '0'), to_json(r),
		       EXISTS (SELECT FROM pg_namespace WHERE nspname = ($2 || p.name || $3)::name),
		       EXISTS (SELECT FROM pg_namespace WHERE nspname = ($2 || p.name || $4)::name)
		FROM unnest($1::text[]) WITH ORDINALITY AS p (name, n)
		LEFT JOIN checkpoints c ON c.projection = p.name AND EXISTS (SELECT FROM pg_namespace WHERE nspname = ($2 || p.name)::name)
		LEFT JOIN replays r ON r.projection = p.name
		ORDER BY p.n`,
		[]any{names(), schemaPrefix, shadowSuffix, retiredSuffix},
		[]any{&next.live.version, &position, &next.replay, &next.hasShadow, &next.hasRetired},
		func() (err error) {
			next.model = all[len(s)]
			next.live.position, err = eventstore.ParsePosition(position)
			s, next = append(s, next), standing{}
			return err
		})
	return s, tx.Flush(ctx)
}

// survey also tells progress whether the read models can be served.
func (p *Projector) survey(ctx context.Context) (s survey, err error) {
	ctx, cancel := context.WithTimeout(ctx, statementLimit)
	defer cancel()
	p.surveying.Lock()
	defer p.surveying.Unlock()
	err = pg.Transact(ctx, p.pool, statementLimit, func(tx *pg.Tx) (err error) {
		s, err = takeSurvey(ctx, tx)
		return err
	})
	switch {
	case err != nil:
	case s.superseded() != nil:
		p.progress.setUnfit(errSuperseded)
	case s.lacksAny():
		p.progress.setUnfit(errReplaying)
	default:
		p.progress.setUnfit(nil)
	}
	return s, err
}

// isLacking reports whether the model is missing, or older than this release.
func (s standing) isLacking() bool { return s.live.version < s.model.Version }

// lacksAny reports whether a model is lacking that the instance cannot serve without.
func (s survey) lacksAny() bool {
	return slices.ContainsFunc(s, func(m standing) bool { return m.isLacking() && !m.model.canBeLeftOut(m.live) })
}

func (p projection) canBeLeftOut(live checkpoint) bool { return p.Optional && live.version == 0 }

func (s survey) superseded() error {
	for _, m := range s {
		if m.live.version > m.model.Version {
			return fmt.Errorf("%w took the read model %s to version %d, and this one knows only %d",
				errOutdated, m.model.Name, m.live.version, m.model.Version)
		}
	}
	return nil
}

// span returns the earliest and the latest checkpoint of the models that exist, if any does.
func (s survey) span() (earliest, latest eventstore.Position, exists bool) {
	for _, m := range s {
		if m.live.version == 0 {
			continue
		}
		if !exists || earliest.After(m.live.position) {
			earliest = m.live.position
		}
		latest, exists = later(latest, m.live.position), true
	}
	return earliest, latest, exists
}

func later(p, q eventstore.Position) eventstore.Position {
	if p.After(q) {
		return p
	}
	return q
}

// createEmpty makes the models that are lacking. Only for an empty log is an empty model complete.
func (p *Projector) createEmpty(ctx context.Context) error {
	return pg.Transact(ctx, p.pool, time.Minute, func(tx *pg.Tx) error {
		tx.Lock(pg.LockProjections)
		s, err := takeSurvey(ctx, tx)
		if err != nil {
			return err
		}
		for _, m := range s {
			if !m.isLacking() {
				continue
			}
			schema := m.model.schema()
			indexes := qualify(strings.Join(m.model.Indexes, ";")+";", schema)
			if err := tx.Script(ctx, m.model.create(schema)+indexes+m.model.withholdStatistics(schema)); err != nil {
				return fmt.Errorf("create the read model %s: %w", m.model.Name, err)
			}
			m.model.queueCheckpoint(tx, eventstore.Position{})
		}
		return nil
	})
}
