package user

import (
	"time"

	"github.com/rollbook/rollbook/domain/freeform"
)

// Created opens a user's history.
type Created struct {
	// Email is empty for a user whose outside identity has none.
	Email          Email           `json:"email"`
	ExternalID     ExternalID      `json:"externalId,omitzero"`
	EmailVerified  bool            `json:"emailVerified,omitzero"`
	SelfRegistered bool            `json:"selfRegistered,omitzero"`
	PasswordHash   string          `json:"passwordHash,omitzero"`
	Profile        Profile         `json:"profile,omitzero"`
	Memberships    Memberships     `json:"memberships,omitzero"`
	Attributes     freeform.Object `json:"attributes,omitempty"`
	// Unproven marks an imported user who is unproven although their email is verified.
	Unproven bool `json:"unproven,omitzero"`
	// Proven marks an imported user who signed themself up, and is proven although their email is not verified.
	Proven bool `json:"proven,omitzero"`
	// Origin is zero unless the user was imported.
	Origin Origin `json:"imported,omitzero"`
}

// EmailChanged gives the user another address, or another spelling of the same one.
type EmailChanged struct {
	To Email `json:"to"`
	// UndoLink is set if the user made the change, and their former address got a link of this revision to undo it.
	UndoLink int64 `json:"undoLink,omitzero"`
	// Undoes is the revision of such a link, if this is its use.
	Undoes int64 `json:"undoes,omitzero"`
}

// ProfileChanged replaces the user's profile.
type ProfileChanged struct {
	To Profile `json:"to"`
}

// MembershipsChanged replaces the user's memberships.
type MembershipsChanged struct {
	To Memberships `json:"to"`
}

// SettingsChanged replaces or removes the user's settings.
type SettingsChanged struct {
	To *Settings `json:"to"`
}

// AttributesChanged sets and removes top-level attributes.
type AttributesChanged struct {
	Set     freeform.Object `json:"set,omitempty"`
	Removed []string        `json:"removed,omitempty"`
}

// RecordAdded puts a record into one of the user's collections.
type RecordAdded struct {
	ID         string          `json:"id"`
	Collection Collection      `json:"collection"`
	Data       freeform.Object `json:"data"`
	// CreatedAt is set for an imported record, and for no other.
	CreatedAt time.Time `json:"createdAt,omitzero"`
}

// Deleted ends the user and frees their email.
type Deleted struct {
	// Identities holds the keys of the user's outside identities, whose earlier ID tokens must stay
	// refused even after an erasure.
	Identities []string `json:"identities,omitempty"`
}

// Erased orders the user's personal data destroyed.
type Erased struct{}

func (Created) EventName() string            { return "user.created" }
func (EmailChanged) EventName() string       { return "user.email_changed" }
func (ProfileChanged) EventName() string     { return "user.profile_changed" }
func (MembershipsChanged) EventName() string { return "user.memberships_changed" }
func (SettingsChanged) EventName() string    { return "user.settings_changed" }
func (AttributesChanged) EventName() string  { return "user.attributes_changed" }
func (RecordAdded) EventName() string        { return "user.record_added" }
func (Deleted) EventName() string            { return "user.deleted" }
func (Erased) EventName() string             { return "user.erased" }
