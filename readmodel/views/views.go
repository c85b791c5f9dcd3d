// Package views defines the JSON documents that read models store ready-made, so that a query can
// copy them to its reply unparsed. Changing one means raising its projection's version.
package views

import (
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
)

// Time is written in UTC with three decimals, so that such texts sort as their times do.
type Time struct {
	time.Time
}

// MarshalJSON implements json.Marshaler.
func (t Time) MarshalJSON() ([]byte, error) {
	// RFC3339 is several times as quick as a layout with the decimals.
	text := t.UTC().AppendFormat(append(make([]byte, 0, 32), '"'), time.RFC3339)
	ms := t.Nanosecond() / int(time.Millisecond)
	return append(text[:len(text)-len("Z")], '.', byte('0'+ms/100), byte('0'+ms/10%10), byte('0'+ms%10), 'Z', '"'), nil
}

// User is the document of a user.
type User struct {
	ID            string            `json:"uid"`
	ExternalID    user.ExternalID   `json:"externalId,omitzero"`
	SCIMUserName  user.SCIMUserName `json:"scimUserName,omitzero" doc:"Set through SCIM."`
	Email         user.Email        `json:"email,omitzero"`
	EmailVerified bool              `json:"emailVerified"`
	Status        account.Status    `json:"status" doc:"That of the user's account."`
	user.Profile
	user.Memberships
	Settings     *user.Settings  `json:"settings,omitzero"`
	Attributes   freeform.Object `json:"attributes"`
	CreatedAt    Time            `json:"createdAt"`
	UpdatedAt    Time            `json:"updatedAt"`
	LastSignInAt Time            `json:"lastSignInAt,omitzero"`
	DeletedAt    Time            `json:"deletedAt,omitzero" doc:"Only in the list of deleted users."`
}

// NewUser returns the document of a user who exists. It lacks the last sign-in, which their own events do not tell.
func NewUser(id string, u user.User) User {
	if u.Attributes == nil {
		u.Attributes = freeform.Object{}
	}
	return User{
		ID: id, ExternalID: u.ExternalID, Email: u.Email, EmailVerified: u.EmailVerified,
		Status:  u.Account.Standing.InEffect().Status,
		Profile: u.Profile, Memberships: u.Memberships, Settings: u.Settings, Attributes: u.Attributes,
		SCIMUserName: u.SCIMUserName, CreatedAt: Time{u.CreatedAt}, UpdatedAt: Time{u.UpdatedAt},
	}
}

// Record is the document of one of a user's records.
type Record struct {
	ID        string          `json:"id"`
	Data      freeform.Object `json:"data"`
	CreatedAt Time            `json:"createdAt"`
}

// NewRecord returns the document of a record that was added at the given time.
func NewRecord(added user.RecordAdded, at time.Time) Record {
	return Record{ID: added.ID, Data: added.Data, CreatedAt: Time{domain.Stamp{Time: at}.Or(added.CreatedAt)}}
}

// OrNull returns what JSON writes as null for the zero value, and as itself for any other.
func OrNull[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}
