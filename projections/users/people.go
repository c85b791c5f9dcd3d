package users

import (
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// person is a user whom a batch is about, who need not exist.
type person struct {
	stream streams.Name
	outline
	// The rest is their row of users, which began at since. state is read only for a batch that may change it.
	state            user.User
	since, createdAt time.Time
	lastSignIn       []byte

	stored                                      storedPerson
	outlineChanged, stateChanged, signInChanged bool
}

// storedPerson is what the tables held before the batch.
type storedPerson struct {
	hasOutline, hasRow bool
	createdAt          time.Time
	searchText         string
}

// people holds the users whom a batch is about.
type people struct {
	byStream map[streams.Name]*person
	inOrder  []*person
	// count is how many users were ever created, in all tenants. A sequence would differ in a rebuild.
	count, storedCount int64
}

// queuePeopleReads returns the people, who are there after the next round trip.
func queuePeopleReads(tx model.Tx, events []codec.Envelope) *people {
	all := &people{byStream: map[streams.Name]*person{}}
	needsState := map[streams.Name]bool{}
	for i := range events {
		if id := subject(&events[i]); id != "" {
			stream := streams.User(events[i].Tenant, id)
			needsState[stream] = needsState[stream] || changesState(&events[i])
		}
	}
	if slices.ContainsFunc(events, isCreation) {
		tx.QueueRows(`SELECT value, value FROM model.counters WHERE name = 'users'`,
			nil, []any{&all.count, &all.storedCount}, func() error { return nil })
	}
	if len(needsState) > 0 {
		all.queueRead(tx, needsState)
	}
	return all
}

func isCreation(e codec.Envelope) bool { return e.Record.Type == user.Created{}.EventName() }

func (all *people) queueRead(tx model.Tx, needsState map[streams.Name]bool) {
	var tenants, ids []string
	var withState []bool
	for stream, needed := range needsState {
		tenants = append(tenants, stream.Tenant)
		ids = append(ids, stream.ID)
		withState = append(withState, needed)
	}
	var tenant, id string
	var read person
	var row usermodel.Row
	var updatedAt time.Time
	tx.QueueRows(`
		SELECT k.tenant, k.id, o.number, o.born_at, o.clock, o.is_present, o.erased,
		       u.id IS NOT NULL, coalesce(u.since, 'epoch'), coalesce(u.created_at, 'epoch'),
		       coalesce(u.updated_at, 'epoch'), u.last_sign_in, coalesce(u.search_text, ''), coalesce(u.revision, 0),
		       CASE WHEN k.with_state THEN u.document END, CASE WHEN k.with_state THEN u.private END
		FROM unnest($1::text[], $2::text[], $3::boolean[]) AS k (tenant, id, with_state),
		LATERAL (SELECT * FROM model.outlines WHERE tenant = k.tenant AND id = k.id LIMIT 1) o
		LEFT JOIN LATERAL (SELECT * FROM model.users WHERE tenant = k.tenant AND id = k.id LIMIT 1) u ON true`,
		[]any{tenants, ids, withState},
		[]any{
			&tenant, &id, &read.number, &read.bornAt, &read.clock, &read.exists, &read.erased,
			&read.stored.hasRow, &read.since, &read.createdAt,
			&updatedAt, &read.lastSignIn, &read.stored.searchText, &row.Revision,
			&row.Document, &row.Private,
		},
		func() (err error) {
			p := read
			p.stream, p.stored.hasOutline, p.stored.createdAt = streams.User(tenant, id), true, p.createdAt
			p.state, err = row.State()
			p.state.CreatedAt, p.state.UpdatedAt = p.createdAt, updatedAt // The document has only their milliseconds.
			all.add(&p)
			return err
		})
}

func (all *people) add(p *person) {
	all.byStream[p.stream] = p
	all.inOrder = append(all.inOrder, p)
}

// get returns a user, new if need be.
func (all *people) get(stream streams.Name) *person {
	if all.byStream[stream] == nil {
		all.add(&person{stream: stream})
	}
	return all.byStream[stream]
}

func tenantOf(p *person) string { return p.stream.Tenant }
func idOf(p *person) string     { return p.stream.ID }
func numberOf(p *person) int64  { return p.number }
