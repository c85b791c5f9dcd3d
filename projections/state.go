package projections

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
	"github.com/rollbook/rollbook/projections/model"
)

const verifyLogTimeout = 5 * time.Second

// readState also tells progress whether the read models can be served.
func (p *Projector) readState(ctx context.Context) (catalog.State, error) {
	ctx, cancel := context.WithTimeout(ctx, apply.StatementTimeout)
	defer cancel()
	p.stateMu.Lock()
	defer p.stateMu.Unlock()
	state, err := readCatalog(ctx, p.config.Pool, p.config.Models)
	switch {
	case err != nil:
		return nil, err
	case state.CheckVersions() != nil:
		p.progress.setModelsErr(catalog.ErrSuperseded)
	case !state.IsComplete():
		p.progress.setModelsErr(errCatchingUp)
	default:
		p.progress.setModelsErr(nil)
	}
	return state, nil
}

// verifyLog checks that the log is the one that the read models came from, and returns its head.
func (p *Projector) verifyLog(ctx context.Context, latest eventstore.Position) (head eventstore.Position, err error) {
	ctx, cancel := context.WithTimeout(ctx, verifyLogTimeout)
	defer cancel()
	defer func() {
		if errors.Is(err, context.DeadlineExceeded) && !errors.Is(err, eventstore.ErrUnavailable) {
			err = fmt.Errorf("%w: %w", eventstore.ErrUnavailable, err)
		}
	}()
	if p.config.CheckLog != nil {
		if err := p.config.CheckLog(ctx); err != nil {
			return head, err
		}
	}
	if head, err = p.config.Log.Head(ctx); err != nil {
		return head, err
	}
	reaches, err := p.config.Log.Reaches(ctx, latest)
	if err == nil && !reaches {
		err = fmt.Errorf("the read models are at position %s, beyond the end of the event log at %s: "+
			"the log has lost events, or is not this database's", latest, head)
	}
	return head, err
}

// createEmptyModels creates the models that are missing or outdated. Only for an empty log is an empty model complete.
func (p *Projector) createEmptyModels(ctx context.Context) error {
	return pg.Transact(ctx, p.config.Pool, time.Minute, func(tx *pg.Tx) error {
		tx.Lock(pg.LockProjections)
		state, err := catalog.Read(ctx, tx, p.config.Models)
		if err != nil {
			return err
		}
		for _, e := range state {
			if !e.NeedsRebuild() {
				continue
			}
			script := e.CreateTables(e.Schema()) + strings.Join(e.CreateIndexes(e.Schema()), "")
			if err := tx.Script(ctx, script); err != nil {
				return fmt.Errorf("create the read model %s: %w", e.Name, err)
			}
			catalog.SetCheckpoint(tx, e.Projection, eventstore.Position{})
		}
		return nil
	})
}

func readCatalog(ctx context.Context, pool *pgxpool.Pool, models []model.Projection) (state catalog.State, err error) {
	err = transact(ctx, pool, func(ctx context.Context, tx *pg.Tx) (err error) {
		state, err = catalog.Read(ctx, tx, models)
		return err
	})
	return state, err
}
