// Package feed indexes every event by what is stored of it in the clear, and keeps each tenant's Merkle tree.
// It holds no payload, so an erasure leaves it as it is.
package feed

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/audit"
	"github.com/rollbook/rollbook/readmodel/feedmodel"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:     "feed",
	Version:  3,
	Tables:   feedmodel.Tables,
	Indexes:  feedmodel.Indexes,
	Trailing: true,
	Handles:  codec.Events(),
	Prepare:  prepare,
}

// feedHead is a tenant's row of the table heads.
type feedHead struct {
	tree     audit.Tree
	position string
	latest   time.Time
	skewMS   int64
}

func (h *feedHead) advance(e *codec.Envelope, hash []byte) {
	h.tree.Add(hash)
	h.position = e.Position.String()
	if e.Time.After(h.latest) {
		h.latest = e.Time
	}
	h.skewMS = max(h.skewMS, h.latest.Sub(e.Time).Milliseconds())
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
		[]any{slices.Collect(maps.Keys(heads))},
		[]any{&tenant, &read.tree.Size, &read.tree.Peaks, &read.latest, &read.skewMS},
		func() error {
			heads[tenant] = read
			return nil
		})
	return func(tx model.Tx, events []codec.Envelope) error {
		var rows feedRows
		for i := range events {
			e := &events[i]
			hash := codec.Hash(e.Record)
			head := heads[e.Tenant]
			head.advance(e, hash)
			heads[e.Tenant] = head
			rows.add(e, head.latest, hash)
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

func (r *feedRows) add(e *codec.Envelope, latest time.Time, hash []byte) {
	var userID []byte
	if id := e.UserID(); id != "" {
		userID = []byte(id)
	}
	r.tenants = append(r.tenants, e.Tenant)
	r.majors = append(r.majors, int64(e.Position.Major))
	r.minors = append(r.minors, int64(e.Position.Minor))
	r.times = append(r.times, e.Time)
	r.latests = append(r.latests, latest)
	r.versions = append(r.versions, e.Version)
	r.streams = append(r.streams, e.Record.Stream)
	r.types = append(r.types, e.Record.Type)
	r.actors = append(r.actors, cmp.Or(e.Actor.ID, string(e.Actor.Kind)))
	r.users = append(r.users, userID)
	r.hashes = append(r.hashes, hash)
}

func (r *feedRows) queue(tx model.Tx) {
	tx.Insert("model.events",
		pg.Int("major", r.majors), pg.Int("minor", r.minors), pg.Int("version", r.versions),
		pg.Time("time", r.times), pg.Time("latest", r.latests),
		pg.Text("tenant", r.tenants), pg.Text("stream", r.streams), pg.Text("type", r.types), pg.Text("actor", r.actors),
		pg.NullableText("user_id", r.users), pg.Bytes("hash", r.hashes))
}
