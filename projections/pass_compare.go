package projections

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/views"
)

const mostDifferences = 100

// compare reports how the live models differ from their shadows. It reads the live rows, their checkpoint
// and the data keys in one snapshot, and brings the shadows to that checkpoint, so writes need not pause.
func (r *pass) compare(ctx context.Context) error {
	return pg.TransactOnSnapshot(ctx, r.writer, longLimit, func(tx *pg.Tx) error {
		s, err := takeSurvey(ctx, tx)
		if err != nil {
			return err
		}
		earliest, at, _ := s.span()
		if s.lacksAny() || earliest != at {
			return fmt.Errorf("cannot compare yet: %w", errRewound)
		}
		if err := r.finish(ctx, tx, r.shadows, at, math.MaxInt); err != nil {
			return err
		}
		if err := tx.Script(ctx, `SET LOCAL enable_seqscan = on; SET LOCAL enable_hashjoin = on; SET LOCAL enable_mergejoin = on`); err != nil {
			return err
		}
		reports := make([]views.CheckReport, len(r.shadows))
		for i, shadow := range r.shadows {
			reports[i] = views.CheckReport{Position: at.String(), Differences: []views.RowDifference{}}
			if err := shadow.model.compare(ctx, tx, &reports[i]); err != nil {
				return modelError{shadow.model.Name, err}
			}
		}
		for i, shadow := range r.shadows {
			tx.Queue(`UPDATE replays SET running = false, progress = 1, report = $3 WHERE id = $1 AND position = $2`,
				shadow.replay.ID, shadow.position.String(), reports[i]).Exec(stillOurs)
		}
		return tx.Flush(ctx)
	})
}

// table is one of a model's, with the columns of its primary key.
type table struct {
	name string
	key  []string
}

func (p projection) compare(ctx context.Context, tx *pg.Tx, report *views.CheckReport) error {
	var tables []table
	var next table
	tx.QueueRows(`
		SELECT t.relname::text, ARRAY(
			SELECT a.attname::text FROM pg_index i JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = ANY (i.indkey)
			WHERE i.indrelid = t.oid AND i.indisprimary ORDER BY a.attnum)
		FROM pg_class t WHERE t.relnamespace = to_regnamespace($1) AND t.relkind = 'r' ORDER BY 1`,
		[]any{p.shadow()}, []any{&next.name, &next.key}, func() error {
			if len(next.key) == 0 {
				return fmt.Errorf("the table %s has no primary key", next.name)
			}
			tables, next = append(tables, next), table{}
			return nil
		})
	if err := tx.Flush(ctx); err != nil {
		return err
	}
	for _, t := range tables {
		var count int64
		d := views.RowDifference{Table: t.name}
		tx.QueueRows(p.differencesIn(t), nil, []any{&d.Key, &d.Kind, &count}, func() error {
			report.Differences, d.Key = append(report.Differences, d), nil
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
func (p projection) differencesIn(t table) string {
	var key, shown []string
	for _, column := range t.key {
		quoted := pgx.Identifier{column}.Sanitize()
		key = append(key, quoted)
		if !slices.Contains(p.PersonalKeys, column) {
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
		strings.Join(shown, ", "), pgx.Identifier{p.schema(), t.name}.Sanitize(), pgx.Identifier{p.shadow(), t.name}.Sanitize(),
		strings.Join(key, ", "), mostDifferences)
}
