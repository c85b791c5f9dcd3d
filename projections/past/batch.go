package past

import (
	"fmt"
	"strings"
	"time"

	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/pastmodel"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// batch collects changes to spans, so that they take few statements. The rows do not depend on where batches end.
type batch struct {
	tx         model.Tx
	people     *people
	lives      spanChanges[int64, struct{}]
	versions   spanChanges[streams.Name, versionRow]
	attributes spanChanges[attributeKey, []byte]
	values     spanChanges[valueKey, valueRow]
}

type versionRow struct {
	number                        int64
	createdAt, updatedAt          time.Time
	emailKey, nameKey, searchText string
	document                      []byte
}

type attributeKey struct {
	number int64
	path   [16]byte
}

type valueKey struct {
	number int64
	path   [16]byte
	key    string
}

func keyOf(p *person, v usermodel.Value) valueKey { return valueKey{p.number, v.Path.ID, v.Key} }

type valueRow struct {
	of *person
	usermodel.Value
}

// flush queues the changes and forgets them.
func (b *batch) flush() {
	b.flushLives()
	b.flushVersions()
	b.flushAttributes()
	b.flushValues()
}

func (b *batch) flushLives() {
	number := func(r span[int64, struct{}]) int64 { return r.key }
	added, ended := b.lives.take()
	b.endSpans("model.lives", untils(ended), keyColumn{"number", "bigint", column(ended, number)})
	b.tx.Insert("model.lives",
		pg.Time("since", sinces(added)), pg.Time("until", untils(added)), pg.Int("number", column(added, number)))
}

func (b *batch) flushVersions() {
	type row = span[streams.Name, versionRow]
	added, ended := b.versions.take()
	b.endSpans("model.versions", untils(ended),
		keyColumn{"tenant", "text", column(ended, func(r row) string { return r.key.Tenant })},
		keyColumn{"id", "text", column(ended, func(r row) string { return r.key.ID })})
	b.tx.Insert("model.versions",
		pg.Time("since", sinces(added)), pg.Time("until", untils(added)),
		pg.Text("tenant", column(added, func(r row) string { return r.key.Tenant })),
		pg.Text("id", column(added, func(r row) string { return r.key.ID })),
		pg.Int("number", column(added, func(r row) int64 { return r.row.number })),
		pg.Time("created_at", column(added, func(r row) time.Time { return r.row.createdAt })),
		pg.Time("updated_at", column(added, func(r row) time.Time { return r.row.updatedAt })),
		pg.Text("email_key", column(added, func(r row) string { return r.row.emailKey })),
		pg.Text("name_key", column(added, func(r row) string { return r.row.nameKey })),
		pg.Text("search_text", column(added, func(r row) string { return r.row.searchText })),
		pg.NullableText("document", column(added, func(r row) []byte { return r.row.document })))
}

func (b *batch) flushAttributes() {
	type row = span[attributeKey, []byte]
	number := func(r row) int64 { return r.key.number }
	path := func(r row) [16]byte { return r.key.path }
	added, ended := b.attributes.take()
	b.endSpans("model.attributes", untils(ended),
		keyColumn{"number", "bigint", column(ended, number)}, keyColumn{"path", "uuid", column(ended, path)})
	b.tx.Insert("model.attributes",
		pg.Time("since", sinces(added)), pg.Time("until", untils(added)),
		pg.Int("number", column(added, number)), pg.UUID("path", column(added, path)),
		pg.NullableText("member", column(added, func(r row) []byte { return r.row })))
}

func (b *batch) flushValues() {
	type row = span[valueKey, valueRow]
	number := func(r row) int64 { return r.key.number }
	path := func(r row) [16]byte { return r.key.path }
	key := func(r row) []byte { return []byte(r.key.key) }
	added, ended := b.values.take()
	b.endSpans("model.user_values", untils(ended),
		keyColumn{"number", "bigint", column(ended, number)}, keyColumn{"path", "uuid", column(ended, path)},
		keyColumn{"key", "bytea", column(ended, key)})
	b.tx.Insert("model.user_values",
		pg.Time("since", sinces(added)), pg.Time("until", untils(added)),
		pg.Int("number", column(added, number)), pg.UUID("path", column(added, path)), pg.Bytes("key", column(added, key)),
		pg.Text("id", column(added, func(r row) string { return r.row.of.stream.ID })),
		pg.Time("created_at", column(added, func(r row) time.Time { return r.row.of.createdAt })),
		pg.Int("kind", column(added, func(r row) int64 { return int64(r.row.Kind) })),
		pg.Bytes("text", column(added, func(r row) []byte { return []byte(r.row.Text) })),
		pg.Bytes("folded", column(added, func(r row) []byte { return r.row.Folded() })))
}

// keyColumn is a column of a table's key, with a slice of its values in some rows.
type keyColumn struct {
	name, sqlType string
	values        any
}

// endSpans ends the open spans of some keys, each at its own time. One that would be empty goes.
func (b *batch) endSpans(table string, at []time.Time, key ...keyColumn) {
	if len(at) == 0 {
		return
	}
	args := []any{pastmodel.Forever, at}
	var names, arrays, same []string
	for _, c := range key {
		args = append(args, c.values)
		names = append(names, c.name)
		arrays = append(arrays, fmt.Sprintf(`$%d::%s[]`, len(args), c.sqlType))
		same = append(same, c.name+` = k.`+c.name)
	}
	b.tx.Queue(fmt.Sprintf(`
		WITH ending AS MATERIALIZED (
			SELECT s.place, s.since, k.at FROM unnest($2::timestamptz[], %[2]s) AS k (at, %[3]s),
			LATERAL (SELECT ctid AS place, since FROM %[1]s WHERE %[4]s AND until = $1 LIMIT 1) s
		), emptied AS (
			DELETE FROM %[1]s WHERE ctid = ANY (ARRAY(SELECT place FROM ending WHERE since >= at))
		)
		UPDATE %[1]s t SET until = e.at FROM ending e WHERE t.ctid = e.place AND e.since < e.at`,
		table, strings.Join(arrays, ", "), strings.Join(names, ", "), strings.Join(same, " AND ")), args...)
}

// cut ends the stored spans that meet a condition at a time, at the latest. The condition's parameters start at $2.
func (b *batch) cut(table string, at time.Time, condition string, args ...any) {
	args = append([]any{at}, args...)
	b.tx.Queue(`DELETE FROM `+table+` WHERE `+condition+` AND since >= $1`, args...)
	b.tx.Queue(`UPDATE `+table+` SET until = $1 WHERE `+condition+` AND until > $1`, args...)
}
