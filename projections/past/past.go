// Package past holds every user's documents and values, each with the span of time in which it held.
//
// Clocks differ, so the times of events need not rise with their positions. An event of a user's own stream takes
// effect at the latest time of that stream so far, as in a replay of it. Sign-ins and memberships keep their own times,
// within the user's life, and never take effect before the one that they follow.
package past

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
	"github.com/rollbook/rollbook/readmodel/pastmodel"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// Projection builds the read model. It takes every event, since any of a user's own can move their clock.
var Projection = model.Projection{
	Name:         "past",
	Version:      3,
	Tables:       pastmodel.Tables,
	Indexes:      pastmodel.Indexes,
	Trailing:     true,
	Personal:     true,
	PersonalKeys: []string{"path", "key"},
	Handles:      codec.Events(),
	Prepare:      prepare,
}

func prepare(tx model.Tx, events []codec.Envelope) model.Writer {
	people := queuePeopleReads(tx, events)
	return func(tx model.Tx, events []codec.Envelope) error {
		b := &batch{tx: tx, people: people}
		for i := range events {
			if err := b.apply(&events[i]); err != nil {
				return err
			}
		}
		b.flush()
		people.queue(tx)
		return nil
	}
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
	organization := membership(e.Tenant, usermodel.PathOrganizations, e.Stream.ID)
	// A closed organisation's events no longer open, so they are told by their stored type.
	switch e.Record.Type {
	case group.Deleted{}.EventName():
		b.deleteGroup(membership(e.Tenant, usermodel.PathGroups, e.Stream.ID), e.Time)
	case tenant.Deleted{}.EventName():
		b.tx.Queue(`DELETE FROM model.deleted_groups WHERE path = $1`, usermodel.NewPath(e.Tenant, usermodel.PathGroups).ID)
		b.tx.Queue(`DELETE FROM model.unnamed_grants WHERE path = $1`, organization.Path.ID)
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
		b.signIn(p, e.Time, later(e.Time, p.since))
	case account.AccessGranted{}.EventName():
		b.join(p, organization, later(e.Time, p.since))
	case account.AccessRevoked{}.EventName():
		b.leave(p, organization, e.Time)
	}
	return nil
}

// applyOwn applies an event of a user's own stream.
func (b *batch) applyOwn(e *codec.Envelope) error {
	p := b.people.toChange(e.Stream)
	b.applyOutline(p, e)
	if p.erased {
		return nil
	}
	switch event := e.Event.(type) {
	case user.Erased, domain.Redacted:
		b.erase(p)
		return nil
	case user.Deleted:
		b.endValues(p)
		return nil
	case user.GroupJoined:
		b.join(p, membership(e.Tenant, usermodel.PathGroups, event.GroupID), p.clock)
	case user.GroupLeft:
		b.leave(p, membership(e.Tenant, usermodel.PathGroups, event.GroupID), p.clock)
	}
	if !changesState(e) {
		return nil
	}
	return b.evolve(p, e)
}

// applyOutline keeps what an erasure leaves: when a user existed. It reads only the stored type and time of an event,
// so the outline is the same whenever the erasure is applied.
func (b *batch) applyOutline(p *person, e *codec.Envelope) {
	if e.Record.Type == (user.Erased{}).EventName() {
		return
	}
	p.clock = later(p.clock, e.Time)
	switch e.Record.Type {
	case user.Created{}.EventName():
		p.number = b.people.nextNumber()
		fallthrough
	case user.Restored{}.EventName():
		p.exists, p.since = true, p.clock
		b.lives.start(p.number, struct{}{}, p.clock)
	case user.Deleted{}.EventName():
		p.exists = false
		b.lives.end(p.number, p.clock)
	}
}

// changesState is false for the events that need not have a user's document read.
func changesState(e *codec.Envelope) bool {
	_, isRecord := e.Event.(user.RecordAdded)
	return e.Stream.Kind == streams.KindUser && !isRecord && !user.ConcernsHold(e.Record.Type)
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
