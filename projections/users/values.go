package users

import (
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// changeValues moves the values in which two states of a user differ. Of the attributes, it looks only at some keys.
func (b *batch) changeValues(p *person, keys []string, before, after *user.User) {
	tenant := p.stream.Tenant
	had := usermodel.AttributeValues(tenant, near(keys, before.Attributes))
	has := usermodel.AttributeValues(tenant, near(keys, after.Attributes))
	b.counts.add(tenant, had, -1)
	b.counts.add(tenant, has, +1)
	b.values.replace(p, had, has)
	had, has = usermodel.ChangedFieldValues(tenant, before, after)
	b.values.replace(p, had, has)
}

// near returns the attributes that may share a path with some keys, as "a.b" does with "a".
// So the cost of an event follows its own size, and not the user's.
func near(keys []string, attributes freeform.Object) freeform.Object {
	root := func(key string) string {
		first, _, _ := strings.Cut(key, ".")
		return first
	}
	roots := map[string]bool{}
	for _, key := range keys {
		roots[root(key)] = true
	}
	kept := freeform.Object{}
	for key, value := range attributes {
		if roots[root(key)] {
			kept[key] = value
		}
	}
	return kept
}

// valueChanges collects a batch's changes to the values.
type valueChanges struct {
	started []*valueRow
	// open holds those of started that have not ended.
	open map[valueKey]*valueRow
	// ended holds the stored values that end, without their since.
	ended []*valueRow
}

type valueKey struct {
	number int64
	path   [16]byte
	key    string
}

type valueRow struct {
	of *person
	usermodel.Value
	createdAt, since, until time.Time
	hasEnded                bool
}

func (c *valueChanges) replace(p *person, had, has []usermodel.Value) {
	for _, value := range usermodel.Difference(had, has) {
		c.end(p, value, p.clock)
	}
	for _, value := range usermodel.Difference(has, had) {
		c.start(p, value, p.clock)
	}
}

func (c *valueChanges) start(p *person, v usermodel.Value, at time.Time) {
	if c.open == nil {
		c.open = map[valueKey]*valueRow{}
	}
	row := &valueRow{of: p, Value: v, createdAt: p.createdAt, since: at}
	c.open[valueKey{p.number, v.Path.ID, v.Key}] = row
	c.started = append(c.started, row)
}

func (c *valueChanges) end(p *person, v usermodel.Value, at time.Time) {
	key := valueKey{p.number, v.Path.ID, v.Key}
	if row, ok := c.open[key]; ok {
		row.until, row.hasEnded = at, true
		delete(c.open, key)
		return
	}
	c.ended = append(c.ended, &valueRow{of: p, Value: v, until: at})
}

func (c *valueChanges) queue(tx model.Tx) {
	if rows := c.ended; len(rows) > 0 {
		tx.Queue(`
			WITH ended AS (
				DELETE FROM model.user_values v
				USING unnest($1::bigint[], $2::uuid[], $3::bytea[], $4::timestamptz[]) AS k (number, path, key, until)
				WHERE v.ctid = (SELECT ctid FROM model.user_values WHERE number = k.number AND path = k.path AND key = k.key)
				RETURNING v.*, k.until
			)`+keepEnded,
			column(rows, (*valueRow).number), column(rows, (*valueRow).path), column(rows, (*valueRow).key), untils(rows))
	}
	var holding, past []*valueRow
	for _, row := range c.started {
		switch {
		case !row.hasEnded:
			holding = append(holding, row)
		case row.since.Before(row.until):
			past = append(past, row)
		}
	}
	tx.Insert("model.user_values", valueColumns(holding)...)
	tx.Insert("model.past_values", append(valueColumns(past), pg.Time("until", untils(past)))...)
}

// keepEnded copies the values that held for some time to the past, whose columns are theirs and then until.
const keepEnded = ` INSERT INTO model.past_values SELECT * FROM ended WHERE since < until`

// endValues ends the stored values that meet a condition, whose parameters start at $2.
func (b *batch) endValues(at time.Time, condition string, args ...any) {
	b.tx.Queue(`
		WITH ended AS (DELETE FROM model.user_values WHERE `+condition+` RETURNING *, $1::timestamptz AS until)`+keepEnded,
		append([]any{at}, args...)...)
}

func (r *valueRow) number() int64  { return r.of.number }
func (r *valueRow) path() [16]byte { return r.Path.ID }
func (r *valueRow) key() []byte    { return []byte(r.Key) }

func untils(rows []*valueRow) []time.Time {
	return column(rows, func(r *valueRow) time.Time { return r.until })
}

func valueColumns(rows []*valueRow) []pg.Column {
	return []pg.Column{
		pg.Int("number", column(rows, (*valueRow).number)),
		pg.UUID("path", column(rows, (*valueRow).path)),
		pg.Bytes("key", column(rows, (*valueRow).key)),
		pg.Time("since", column(rows, func(r *valueRow) time.Time { return r.since })),
		pg.Text("id", column(rows, func(r *valueRow) string { return r.of.stream.ID })),
		pg.Time("created_at", column(rows, func(r *valueRow) time.Time { return r.createdAt })),
		pg.Int("kind", column(rows, func(r *valueRow) int64 { return int64(r.Kind) })),
		pg.Bytes("text", column(rows, func(r *valueRow) []byte { return []byte(r.Text) })),
		pg.Bytes("folded", column(rows, (*valueRow).Folded)),
	}
}
