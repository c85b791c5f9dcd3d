package users

import (
	"maps"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// pastVersion is a row of past_users.
type pastVersion struct {
	version
	until time.Time
}

// endVersion keeps a user's state, which is about to change, unless it held for no time at all.
func (b *batch) endVersion(p *person) error {
	if !p.state.Exists() || !p.since.Before(p.clock) {
		return nil
	}
	state := p.state
	state.Attributes = nil
	v, err := newVersion(p, &state)
	b.versions = append(b.versions, pastVersion{v, p.clock})
	return err
}

func queueVersions(tx model.Tx, rows []pastVersion) {
	columns := versionColumns(column(rows, func(r pastVersion) version { return r.version }))
	until := pg.Time("until", column(rows, func(r pastVersion) time.Time { return r.until }))
	tx.Insert("model.past_users", append(columns, until)...)
}

// pastAttribute is a row of past_attributes.
type pastAttribute struct {
	number int64
	path   [16]byte
	until  time.Time
	member []byte
}

// changedAttributes returns the top-level keys that an event may have changed.
func changedAttributes(e *codec.Envelope, before, after *user.User) []string {
	switch {
	case !before.Exists():
		return slices.Collect(maps.Keys(after.Attributes))
	case !after.Exists():
		return slices.Collect(maps.Keys(before.Attributes))
	}
	changed, _ := e.Event.(user.AttributesChanged)
	return slices.AppendSeq(slices.Clone(changed.Removed), maps.Keys(changed.Set))
}

// endAttributes keeps what a user has under some keys, which are about to change.
func (b *batch) endAttributes(p *person, keys []string) error {
	for _, key := range keys {
		member, err := usermodel.PastAttribute(p.state.Attributes, key)
		if err != nil {
			return err
		}
		path := usermodel.NewPath(p.stream.Tenant, usermodel.PathAttributes+"."+key)
		b.attributes = append(b.attributes, pastAttribute{p.number, path.ID, p.clock, member})
	}
	return nil
}

// queueAttributes keeps the first of an attribute's changes at one time, as the later ones replaced what never held.
func queueAttributes(tx model.Tx, rows []pastAttribute) {
	tx.Upsert("model.past_attributes", `ON CONFLICT DO NOTHING`,
		pg.Int("number", column(rows, func(r pastAttribute) int64 { return r.number })),
		pg.UUID("path", column(rows, func(r pastAttribute) [16]byte { return r.path })),
		pg.Time("until", column(rows, func(r pastAttribute) time.Time { return r.until })),
		pg.NullableText("member", column(rows, func(r pastAttribute) []byte { return r.member })))
}
