// Package account holds the state, events and rules of an account: its standing, its details, and who has access to it.
//
// A person's account is part of their user, and its events lie in their stream, so that it is
// sealed, deleted and erased with them. A shared account, such as an organisation, has a stream of its own.
package account

import (
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// The refusals that concern an account as a whole.
var (
	ErrNotFound      = domain.Errorf(domain.CodeNotFound, "account not found")
	ErrNoPreferences = domain.Errorf(domain.CodeNotFound, "only a person's account has preferences")
)

// Event is an event of this package.
type Event interface {
	domain.Event
	applyTo(*Account, domain.Stamp)
}

// Account is the state that an account's events add up to. The zero Account does not exist.
// Its JSON form, which leaves out what has tables of its own, is kept in the read model.
type Account struct {
	// Holder is the id of the user whose own account this is. It is empty for a shared account.
	Holder string `json:"-"`
	Opened bool   `json:"opened,omitzero"`
	// Closed is all that is left of a shared account that was closed. Nothing may be appended to its stream.
	Closed bool `json:"-"`

	Standing        Standing                `json:"standing,omitzero"`
	Details         Details                 `json:"details,omitzero"`
	Names           []Entry[Name]           `json:"names,omitempty"`
	Identifications []Entry[Identification] `json:"identifications,omitempty"`
	Locations       []Entry[Location]       `json:"locations,omitempty"`
	CreatedAt       time.Time               `json:"createdAt,omitzero"`
	UpdatedAt       time.Time               `json:"updatedAt,omitzero"`

	// StatusBeforeBlock is what Unblock restores.
	StatusBeforeBlock Status `json:"-"`
	// Missing says that the status, block aside, is inactive only because a partner's list lacked the holder.
	Missing bool `json:"-"`

	Grants []Grant `json:"-"`
	Keys   []Key   `json:"-"`
	// Invitations may include some that have expired.
	Invitations []Invitation `json:"-"`
	// Departures counts the times that a grantee began to leave, whether or not their grant had landed.
	Departures int64 `json:"-"`
	// Evicted lists the users whose eviction has reached this account.
	Evicted []string `json:"-"`
	// Noted, Leaving and Evicting concern the holder as a grantee of other accounts.
	Noted   []Ref   `json:"-"`
	Leaving Leaving `json:"-"`
	// NotedBy has a user's id for each note that they caused.
	NotedBy []string `json:"-"`
	// Evicting lists the shared accounts of an eviction that has not finished.
	Evicting []Ref `json:"-"`
}

// Exists reports whether the account is someone's own, or was opened.
func (a Account) Exists() bool { return a.Holder != "" || a.Opened }

// Evolve returns the account after an event.
func (a Account) Evolve(event domain.Event, at domain.Stamp) Account {
	if a.Closed {
		return a
	}
	switch e := event.(type) {
	case Event:
		e.applyTo(&a, at)
	case domain.Redacted:
		Closed{}.applyTo(&a, at)
	}
	return a
}

// Opened starts a shared account.
type Opened struct {
	Type Type `json:"type"`
}

// Synced notes that a user's app called in. Each has a stream of its own, as sign-ins do.
type Synced struct {
	UserID string `json:"userId"`
}

func (Opened) EventName() string { return "account.opened" }
func (Synced) EventName() string { return "account.synced" }

func (e Opened) applyTo(a *Account, at domain.Stamp) {
	a.Opened = true
	a.Standing.Type = e.Type
	a.CreatedAt, a.UpdatedAt = at.Time, at.Time
}

// Open starts a shared account with its first owner, on whose own stream it has been noted.
func (a Account) Open(t Type, owner string) ([]domain.Event, error) {
	switch {
	case a.Exists(), a.Closed:
		return nil, domain.Errorf(domain.CodeConflict, "an account with this id already exists")
	case a.Departures > 0:
		return nil, ErrGranteeLeaving
	}
	return []domain.Event{Opened{Type: t}, AccessGranted{Grantee: Ref{ID: owner}, Role: domain.RoleOwner}}, nil
}

func with[T any](list []T, item T) []T { return append(slices.Clip(list), item) }

func without[T any](list []T, gone func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(list), gone)
}

// edited returns a copy of the list in which the item at an index, if it is not negative, has been edited.
func edited[T any](list []T, i int, edit func(*T)) []T {
	if i >= 0 {
		list = slices.Clone(list)
		edit(&list[i])
	}
	return list
}
