// Package feed indexes every event by what is stored of it in the clear, and keeps each tenant's Merkle tree.
// It holds no payload, so an erasure leaves it as it is.
package feed

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/rollbook/rollbook/projections/model"

	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/audit"
	"github.com/rollbook/rollbook/readmodel/feedindex"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:    "feed",
	Version: 2,
	Tables: `
		CREATE TABLE model.events (
			tenant   text COLLATE "C",
			major    bigint,
			minor    bigint,
			time     timestamptz NOT NULL,
			latest   timestamptz NOT NULL,
			version  bigint NOT NULL,
			stream   text COLLATE "C" NOT NULL,
			type     text COLLATE "C" NOT NULL,
			actor    text COLLATE "C" NOT NULL,
			user_id  text COLLATE "C",
			hash     bytea NOT NULL,
			PRIMARY KEY (tenant, major, minor)
		);

		CREATE TABLE model.heads (
			tenant   text COLLATE "C" PRIMARY KEY,
			size     bigint NOT NULL,
			peaks    bytea NOT NULL,
			position text NOT NULL,
			latest   timestamptz NOT NULL,
			skew_ms  bigint NOT NULL
		) WITH (fillfactor = 20);`,
	Indexes: []string{
		// A user's id stays out of the hash. Ours rise with time, so new users share the last pages of a large index.
		`CREATE INDEX IF NOT EXISTS events_by_user_id ON model.events (` + pg.Hash("tenant") + `, user_id, major, minor) WHERE user_id IS NOT NULL`,
		`CREATE INDEX IF NOT EXISTS events_by_type ON model.events (` + pg.Hash("tenant", "type") + `, major, minor)`,
		`CREATE INDEX IF NOT EXISTS events_by_actor ON model.events (` + pg.Hash("tenant", "actor") + `, major, minor)`,
		`CREATE INDEX IF NOT EXISTS events_by_latest ON model.events (tenant, latest, major, minor) WHERE ` + feedindex.IsLandmark,
	},
	KeepsStatistics: true,
	Handles:         codec.Events(),
	Prepare:         prepare,
}

// feedHead is where a tenant's feed has come to. Clocks differ, so times do not rise with positions:
// latest, the highest time so far, does, and skew is the most that any event's time fell short of it.
// Together they turn a range of times into a range of positions.
type feedHead struct {
	tree     audit.Tree
	position string
	latest   time.Time
	skewMS   int64
}

func prepare(tx model.Tx, events []codec.Envelope) model.Writer {
	heads := map[string]feedHead{}
	for _, e := range events {
		heads[e.Tenant] = feedHead{}
	}
	var tenant string
	var read feedHead
	tx.QueueRows(`
		SELECT h.tenant, size, peaks, latest, skew_ms
		FROM unnest($1::text[]) AS k (tenant), LATERAL (SELECT * FROM model.heads WHERE tenant = k.tenant LIMIT 1) h`,
		[]any{slices.Collect(maps.Keys(heads))}, []any{&tenant, &read.tree.Size, &read.tree.Peaks, &read.latest, &read.skewMS},
		func() error {
			heads[tenant] = read
			return nil
		})
	return func(tx model.Tx, events []codec.Envelope) error {
		rows := newFeedRows(len(events))
		for i := range events {
			e := &events[i]
			head, hash := heads[e.Tenant], codec.Hash(e.Record)
			head.tree.Add(hash)
			if head.position = e.Position.String(); e.Time.After(head.latest) {
				head.latest = e.Time
			}
			head.skewMS = max(head.skewMS, head.latest.Sub(e.Time).Milliseconds())
			heads[e.Tenant] = head
			rows.set(i, e, head.latest, hash)
		}
		rows.queue(tx)
		for tenant, head := range heads {
			if head.position != "" {
				tx.Queue(`
					INSERT INTO model.heads (tenant, size, peaks, position, latest, skew_ms) VALUES ($1, $2, $3, $4, $5, $6)
					ON CONFLICT (tenant) DO UPDATE SET size = $2, peaks = $3, position = $4, latest = $5, skew_ms = $6`,
					tenant, head.tree.Size, head.tree.Peaks, head.position, head.latest, head.skewMS)
			}
		}
		return nil
	}
}

type feedRows struct {
	majors, minors, versions        []int64
	times, latests                  []time.Time
	tenants, streams, types, actors []string
	users, hashes                   [][]byte
}

func newFeedRows(n int) feedRows {
	return feedRows{
		majors: make([]int64, n), minors: make([]int64, n), versions: make([]int64, n),
		times: make([]time.Time, n), latests: make([]time.Time, n),
		tenants: make([]string, n), streams: make([]string, n), types: make([]string, n), actors: make([]string, n),
		users: make([][]byte, n), hashes: make([][]byte, n),
	}
}

func (r *feedRows) set(i int, e *codec.Envelope, latest time.Time, hash []byte) {
	r.majors[i], r.minors[i], r.versions[i] = int64(e.Position.Major), int64(e.Position.Minor), e.Version
	r.times[i], r.latests[i], r.hashes[i] = e.Time, latest, hash
	r.tenants[i], r.streams[i], r.types[i] = e.Tenant, e.Record.Stream, e.Record.Type
	r.actors[i] = cmp.Or(e.Actor.ID, string(e.Actor.Kind))
	if id := e.UserID(); id != "" {
		r.users[i] = []byte(id)
	}
}

func (r *feedRows) queue(tx model.Tx) {
	tx.Insert("model.events",
		pg.Int("major", r.majors), pg.Int("minor", r.minors), pg.Int("version", r.versions),
		pg.Time("time", r.times), pg.Time("latest", r.latests),
		pg.Text("tenant", r.tenants), pg.Text("stream", r.streams), pg.Text("type", r.types), pg.Text("actor", r.actors),
		pg.NullableText("user_id", r.users), pg.Bytes("hash", r.hashes))
}
