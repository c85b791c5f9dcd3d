package past

import (
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/pastmodel"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// person is a row of the table users.
type person struct {
	stream streams.Name
	// number is zero until the user's creation is applied, which may be after their erasure.
	number         int64
	exists, erased bool
	// since is when the user was created or last restored, and clock the latest time in their own stream.
	since, clock time.Time
	personalData
	changed bool
}

type personalData struct {
	createdAt, signedInAt time.Time
	private               []byte
	// state is read only for a batch that may change it.
	state user.User
}

// people holds the users whom a batch is about.
type people struct {
	byStream map[streams.Name]*person
	// count is how many users were ever created, in all tenants. A sequence would differ in a rebuild.
	count, storedCount int64
}

// queuePeopleReads returns the people, who are there after the next round trip.
func queuePeopleReads(tx model.Tx, events []codec.Envelope) *people {
	needsState := map[streams.Name]bool{}
	for i := range events {
		if id := subject(&events[i]); id != "" {
			stream := streams.User(events[i].Tenant, id)
			needsState[stream] = needsState[stream] || changesState(&events[i])
		}
	}
	var tenants, ids []string
	var withState []bool
	for stream, needed := range needsState {
		tenants = append(tenants, stream.Tenant)
		ids = append(ids, stream.ID)
		withState = append(withState, needed)
	}

	all := &people{byStream: map[streams.Name]*person{}}
	tx.QueueRows(`SELECT users, users FROM model.counter`, nil, []any{&all.count, &all.storedCount},
		func() error { return nil })
	var tenant, id string
	var read person
	var document []byte
	tx.QueueRows(`
		SELECT k.tenant, k.id, p.number, p.since, p.is_present, p.erased, p.created_at, p.clock, p.signed_in_at, p.private, (
			SELECT `+pastmodel.DocumentSQL("model", "p.clock")+` FROM model.versions u
			WHERE k.with_state AND tenant = k.tenant AND id = k.id AND until = $4)
		FROM unnest($1::text[], $2::text[], $3::boolean[]) AS k (tenant, id, with_state),
		LATERAL (SELECT * FROM model.users WHERE tenant = k.tenant AND id = k.id LIMIT 1) p`,
		[]any{tenants, ids, withState, pastmodel.Forever},
		[]any{
			&tenant, &id, &read.number, &read.since, &read.exists, &read.erased, &read.createdAt, &read.clock,
			&read.signedInAt, &read.private, &document,
		},
		func() (err error) {
			p := read
			p.stream = streams.User(tenant, id)
			p.state, err = usermodel.Row{Document: document, Private: p.private}.State()
			p.state.CreatedAt = p.createdAt // The document has only its milliseconds.
			all.byStream[p.stream] = &p
			return err
		})
	return all
}

// toChange returns a user, new if need be, and has their row written.
func (all *people) toChange(stream streams.Name) *person {
	p := all.byStream[stream]
	if p == nil {
		p = &person{stream: stream}
		all.byStream[stream] = p
	}
	p.changed = true
	return p
}

func (all *people) nextNumber() int64 {
	all.count++
	return all.count
}

func (all *people) queue(tx model.Tx) {
	if all.count != all.storedCount {
		tx.Queue(`INSERT INTO model.counter (users) VALUES ($1) ON CONFLICT (only_row) DO UPDATE SET users = $1`, all.count)
	}
	var rows []*person
	for _, p := range all.byStream {
		if p.changed {
			rows = append(rows, p)
		}
	}
	const update = `
		ON CONFLICT (tenant, id) DO UPDATE SET
			number = excluded.number, since = excluded.since, is_present = excluded.is_present,
			erased = excluded.erased, created_at = excluded.created_at, clock = excluded.clock,
			signed_in_at = excluded.signed_in_at, private = excluded.private`
	tx.Upsert("model.users", update,
		pg.Text("tenant", column(rows, func(p *person) string { return p.stream.Tenant })),
		pg.Text("id", column(rows, func(p *person) string { return p.stream.ID })),
		pg.Int("number", column(rows, func(p *person) int64 { return p.number })),
		pg.Time("since", column(rows, func(p *person) time.Time { return p.since })),
		pg.Bool("is_present", column(rows, func(p *person) bool { return p.exists })),
		pg.Bool("erased", column(rows, func(p *person) bool { return p.erased })),
		pg.Time("created_at", column(rows, func(p *person) time.Time { return p.createdAt })),
		pg.Time("clock", column(rows, func(p *person) time.Time { return p.clock })),
		pg.Time("signed_in_at", column(rows, func(p *person) time.Time { return p.signedInAt })),
		pg.NullableText("private", column(rows, func(p *person) []byte { return p.private })))
}
