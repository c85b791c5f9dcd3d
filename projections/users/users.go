// Package users holds the users as they are and as they were, with an index for every way of listing them.
//
// Clocks differ, so the times of events need not rise with their positions. An event of a user's own stream takes
// effect at the latest time of that stream so far, as in a replay of it. Sign-ins and memberships keep their own times,
// within the user's life, and never take effect before the one that they follow.
package users

import (
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// Projection builds the read model. It takes every event, since any of a user's own can move their clock.
var Projection = model.Projection{
	Name:         "users",
	Version:      9,
	Tables:       usermodel.Tables + usermodel.PastTables,
	Indexes:      usermodel.Indexes,
	Personal:     true,
	PersonalKeys: []string{"path", "key", "name"},
	Handles:      codec.Events(),
	Prepare:      prepare,
}

// prepare reads the documents that the events change, so that the domain's own Evolve can apply them.
func prepare(tx model.Tx, events []codec.Envelope) model.Writer {
	people := queuePeopleReads(tx, events)
	return func(tx model.Tx, events []codec.Envelope) error {
		b := &batch{tx: tx, people: people, counts: attributeCounts{}}
		for i := range events {
			if err := b.apply(&events[i]); err != nil {
				return err
			}
		}
		b.flush()
		b.counts.queue(tx)
		people.queueOutlines(tx)
		return queueRows(tx, people.inOrder)
	}
}

// batch collects changes, so that they take few statements. The rows do not depend on where batches end.
type batch struct {
	tx         model.Tx
	people     *people
	counts     attributeCounts
	values     valueChanges
	versions   []pastVersion
	attributes []pastAttribute
}

// flush queues the changes to values and to the past, and forgets them.
func (b *batch) flush() {
	b.values.queue(b.tx)
	queueVersions(b.tx, b.versions)
	queueAttributes(b.tx, b.attributes)
	b.values, b.versions, b.attributes = valueChanges{}, nil, nil
}

// subject returns the id of the user whom an event is about, if any.
func subject(e *codec.Envelope) string {
	if e.Stream.Kind == streams.KindUser {
		return e.Stream.ID
	}
	switch event := e.Event.(type) {
	case session.Started:
		return event.UserID
	case account.Synced:
		return event.UserID
	case account.AccessGranted:
		return event.Grantee.ID
	case account.AccessRevoked:
		return event.Grantee
	}
	return e.Grantee
}

func (b *batch) apply(e *codec.Envelope) error {
	if e.Stream.Kind == streams.KindUser {
		return b.applyOwn(e)
	}
	organization := membership{e.Tenant, usermodel.PathOrganizations, e.Stream.ID}
	// A closed organisation's events no longer open, so they are told by their stored type.
	switch e.Record.Type {
	case group.Deleted{}.EventName():
		b.deleteGroup(membership{e.Tenant, usermodel.PathGroups, e.Stream.ID}, e.Time)
	case tenant.Deleted{}.EventName():
		b.forgetTenant(e.Tenant)
	case account.AccessCleared{}.EventName():
		b.removeMembers(organization, e.Time)
	case account.AccessGranted{}.EventName():
		if e.Grantee == "" {
			b.noteUnnamedGrant(organization)
		}
	case account.Closed{}.EventName():
		if !e.Early {
			b.closeOrganization(organization, e.Time)
		}
	}
	p := b.people.byStream[streams.User(e.Tenant, subject(e))]
	if p == nil || !p.exists || p.erased {
		return nil
	}
	switch e.Record.Type {
	case session.Started{}.EventName(), account.Synced{}.EventName():
		b.signIn(p, e.Time, later(e.Time, p.bornAt))
	case account.AccessGranted{}.EventName():
		b.join(p, organization, later(e.Time, p.bornAt))
	case account.AccessRevoked{}.EventName():
		b.leave(p, organization, e.Time)
	}
	return nil
}

// applyOwn applies an event of a user's own stream.
func (b *batch) applyOwn(e *codec.Envelope) error {
	p := b.people.get(e.Stream)
	switch e.Event.(type) {
	case user.Erased, domain.Redacted:
		b.erase(p)
	}
	b.applyOutline(p, e)
	if p.erased || !changesState(e) {
		return nil
	}
	switch event := e.Event.(type) {
	case user.GroupJoined:
		b.join(p, membership{e.Tenant, usermodel.PathGroups, event.GroupID}, p.clock)
	case user.GroupLeft:
		b.leave(p, membership{e.Tenant, usermodel.PathGroups, event.GroupID}, p.clock)
	case user.Restored:
		b.forgetDeleted(p)
	}
	return b.evolve(p, e)
}

// changesState is false for the events that need not have a user's document read.
func changesState(e *codec.Envelope) bool {
	_, isRecord := e.Event.(user.RecordAdded)
	return e.Stream.Kind == streams.KindUser && !isRecord
}

// evolve applies an event to a user's state, and moves all that it replaces to the past.
func (b *batch) evolve(p *person, e *codec.Envelope) error {
	before := p.state
	after := before.Evolve(e.Event, e.Stamp())
	if !isNewVersion(&before, &after) {
		return nil
	}
	if err := b.endVersion(p); err != nil {
		return err
	}
	keys := changedAttributes(e, &before, &after)
	if _, isFirst := e.Event.(user.Created); !isFirst {
		if err := b.endAttributes(p, keys); err != nil {
			return err
		}
	}
	p.state, p.since, p.stateChanged = after, p.clock, true
	if !after.Exists() {
		return b.delete(p, &before)
	}
	p.createdAt = after.CreatedAt
	b.changeValues(p, keys, &before, &after)
	if !before.Exists() {
		b.signIn(p, after.SignedInElsewhere, p.clock)
	}
	return nil
}

// isNewVersion reports whether a user's row differs. Of their account it holds only the status.
func isNewVersion(before, after *user.User) bool {
	if !before.Exists() {
		return after.Exists()
	}
	return before.Revision != after.Revision ||
		before.Account.Standing.InEffect().Status != after.Account.Standing.InEffect().Status
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// column returns one field of each of some rows.
func column[R, T any](rows []R, field func(R) T) []T {
	values := make([]T, len(rows))
	for i, row := range rows {
		values[i] = field(row)
	}
	return values
}
