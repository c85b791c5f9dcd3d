package rebuild

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
	"github.com/rollbook/rollbook/readmodel/views"
)

// maxDifferences is how many rows of each table a report lists.
const maxDifferences = 100

// scanSettings let the planner go through whole tables, which a pg.Tx otherwise avoids.
const scanSettings = `SET LOCAL enable_seqscan = on; SET LOCAL enable_hashjoin = on; SET LOCAL enable_mergejoin = on`

// compare reports how the live models differ from their shadows. It reads the live rows, their checkpoints
// and the data keys in one snapshot, and brings the shadows to those checkpoints, so writes need not pause.
func (j *job) compare(ctx context.Context) error {
	return pg.TransactOnSnapshot(ctx, j.writer, tableScanTimeout, func(tx *pg.Tx) error {
		state, err := catalog.Read(ctx, tx, j.Models)
		if err != nil {
			return err
		}
		reports := make([]views.CheckReport, len(j.shadows))
		for i, s := range j.shadows {
			at, err := j.align(ctx, tx, s, state)
			if err != nil {
				return err
			}
			reports[i] = views.CheckReport{Position: at.String(), Differences: []views.RowDifference{}}
		}
		if err := tx.Script(ctx, scanSettings); err != nil {
			return err
		}
		for i, s := range j.shadows {
			if err := s.compare(ctx, tx, &reports[i]); err != nil {
				return apply.ModelError{Name: s.Name, Err: err}
			}
		}
		for i, s := range j.shadows {
			tx.Queue(`UPDATE replays SET running = false, progress = 1, report = $3 WHERE id = $1 AND position = $2`,
				s.Replay.ID, s.position.String(), reports[i]).Exec(expectReplay)
		}
		return tx.Flush(ctx)
	})
}

// align brings a shadow to its live model's checkpoint, and returns that.
func (j *job) align(ctx context.Context, tx *pg.Tx, s *shadow, state catalog.State) (eventstore.Position, error) {
	own := state[slices.IndexFunc(state, func(e catalog.Entry) bool { return e.Name == s.Name })]
	at := own.Live.Position
	if !state.IsComplete() || own.NeedsRebuild() || s.position.After(at) {
		return at, fmt.Errorf("cannot compare yet: %w", apply.ErrCheckpointChanged)
	}
	return at, j.writeRest(ctx, tx, []*shadow{s}, at, math.MaxInt)
}

// table is one of a model's, with the columns of its primary key.
type table struct {
	name string
	key  []string
}

func (s *shadow) listTables(ctx context.Context, tx *pg.Tx) (tables []table, err error) {
	var next table
	tx.QueueRows(`
		SELECT t.relname::text, ARRAY(
			SELECT a.attname::text FROM pg_index i JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = ANY (i.indkey)
			WHERE i.indrelid = t.oid AND i.indisprimary ORDER BY a.attnum)
		FROM pg_class t WHERE t.relnamespace = to_regnamespace($1) AND t.relkind = 'r' ORDER BY 1`,
		[]any{s.ShadowSchema()}, []any{&next.name, &next.key}, func() error {
			if len(next.key) == 0 {
				return fmt.Errorf("the table %s has no primary key", next.name)
			}
			tables = append(tables, next)
			next = table{}
			return nil
		})
	err = tx.Flush(ctx)
	return tables, err
}

// compare adds the rows that differ between the shadow and the live model to a report.
func (s *shadow) compare(ctx context.Context, tx *pg.Tx, report *views.CheckReport) error {
	tables, err := s.listTables(ctx, tx)
	if err != nil {
		return err
	}
	for _, t := range tables {
		var count int64
		d := views.RowDifference{Table: t.name}
		tx.QueueRows(s.differencesIn(t), nil, []any{&d.Key, &d.Kind, &count}, func() error {
			report.Differences = append(report.Differences, d)
			d.Key = nil
			return nil
		})
		if err := tx.Flush(ctx); err != nil {
			return err
		}
		report.Count += count
	}
	return nil
}

// differencesIn returns a query for the key and kind of a table's first differences, each with the count of all.
func (s *shadow) differencesIn(t table) string {
	var key, shown []string
	for _, column := range t.key {
		quoted := pgx.Identifier{column}.Sanitize()
		key = append(key, quoted)
		if !slices.Contains(s.PersonalKeys, column) {
			shown = append(shown, fmt.Sprintf(`'%s', %s::text`, column, quoted))
		}
	}
	return fmt.Sprintf(`
		SELECT json_build_object(%[1]s),
		       CASE WHEN live_row.ctid IS NULL THEN 'missing' WHEN shadow_row.ctid IS NULL THEN 'extra' ELSE 'changed' END,
		       count(*) OVER ()
		FROM %[2]s live_row FULL JOIN %[3]s shadow_row USING (%[4]s)
		WHERE live_row::text IS DISTINCT FROM shadow_row::text
		ORDER BY %[4]s LIMIT %[5]d`,
		strings.Join(shown, ", "),
		pgx.Identifier{s.Schema(), t.name}.Sanitize(), pgx.Identifier{s.ShadowSchema(), t.name}.Sanitize(),
		strings.Join(key, ", "), maxDifferences)
}
