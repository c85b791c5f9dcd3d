package views

import (
	"cmp"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// Account is the document of an account.
type Account struct {
	ID          string         `json:"uid"`
	Type        account.Type   `json:"type"`
	Status      account.Status `json:"status"`
	Verified    bool           `json:"verified"`
	CreatedAt   Time           `json:"createdAt"`
	UpdatedAt   Time           `json:"updatedAt"`
	LastLoginAt Time           `json:"lastLoginAt,omitzero"`
	Email       user.Email     `json:"email,omitzero"`
	account.Basics
	LegalName string            `json:"legalName,omitzero"`
	Languages []string          `json:"languages"`
	Contacts  []account.Contact `json:"contactDetails,omitempty"`
}

// NewAccount returns the document of an account. It leaves out the flags, which are the partner's own notes.
func NewAccount(id string, a account.Account, email user.Email, lastLogin time.Time) Account {
	standing := a.Standing.InEffect()
	return Account{
		ID: id, Type: standing.Type, Status: standing.Status, Verified: standing.Verified,
		CreatedAt: Time{a.CreatedAt}, UpdatedAt: Time{a.UpdatedAt}, LastLoginAt: Time{lastLogin}, Email: email,
		Basics: a.Details.Basics, LegalName: a.Details.LegalName,
		Languages: OrEmpty(a.Details.Languages), Contacts: a.Details.Contacts,
	}
}

// Grant is the document of an entry in an account's access list.
type Grant struct {
	AccountID string      `json:"accountId"`
	GranteeID string      `json:"granteeId"`
	Role      domain.Role `json:"role"`
	GrantedAt Time        `json:"grantedAt"`
}

// NewGrant returns the document of one of an account's grants.
func NewGrant(accountID string, g account.Grant) Grant {
	return Grant{AccountID: accountID, GranteeID: g.Grantee.ID, Role: g.Role, GrantedAt: Time{g.GrantedAt}}
}

// NewGrants returns the documents of an access list.
func NewGrants(accountID string, grants []account.Grant) []Grant {
	return Each(grants, func(g account.Grant) Grant { return NewGrant(accountID, g) })
}

// Member is the document of a user or an organisation that has a role on an account.
type Member struct {
	ID     string         `json:"id"`
	Name   string         `json:"name" doc:"Empty if they have none."`
	Email  user.Email     `json:"email,omitzero" doc:"Shown only to owners."`
	Type   account.Type   `json:"type"`
	Role   domain.Role    `json:"role"`
	Status account.Status `json:"status"`
}

// Invitation is the document of an open invitation to an organisation.
type Invitation struct {
	ID        string      `json:"id"`
	Email     user.Email  `json:"email"`
	Role      domain.Role `json:"role"`
	ExpiresAt Time        `json:"expiresAt"`
}

// NewInvitation returns the document of an invitation to an address.
func NewInvitation(i account.Invitation, email user.Email) Invitation {
	return Invitation{ID: i.ID, Email: email, Role: i.Role, ExpiresAt: Time{i.ExpiresAt}}
}

// Name is the document of one of an account's names.
type Name struct {
	ID string `json:"id"`
	account.Name
	Verified       bool   `json:"verified"`
	VerifiedSource string `json:"verifiedSource,omitzero"`
	CreatedAt      Time   `json:"createdAt"`
}

// NewName returns the document of a name.
func NewName(e account.Entry[account.Name]) Name {
	return Name{
		ID: e.ID, Name: e.Item, CreatedAt: Time{e.CreatedAt},
		Verified: e.Review.Verdict == account.Verified, VerifiedSource: e.Review.Source,
	}
}

// Identification is the document of one of an account's identifications.
type Identification struct {
	ID string `json:"id"`
	account.Identification
	Status          account.Verdict `json:"status"`
	VerifyProvider  string          `json:"verifyProvider,omitzero"`
	VerifyReference string          `json:"verifyReference,omitzero"`
	ReviewedAt      Time            `json:"reviewedAt,omitzero"`
	CreatedAt       Time            `json:"createdAt"`
}

// NewIdentification returns the document of an identification.
func NewIdentification(e account.Entry[account.Identification]) Identification {
	return Identification{
		ID: e.ID, Identification: e.Item, Status: cmp.Or(e.Review.Verdict, account.Unverified),
		VerifyProvider: e.Review.Source, VerifyReference: e.Review.Reference,
		ReviewedAt: Time{e.ReviewedAt}, CreatedAt: Time{e.CreatedAt},
	}
}

// Location is the document of one of an account's locations.
type Location struct {
	ID string `json:"id"`
	account.Location
	CreatedAt Time `json:"createdAt"`
}

// NewLocation returns the document of a location.
func NewLocation(e account.Entry[account.Location]) Location {
	return Location{ID: e.ID, Location: e.Item, CreatedAt: Time{e.CreatedAt}}
}

// Each returns the document of each item, as a list that JSON never writes as null.
func Each[T, D any](items []T, document func(T) D) []D {
	documents := make([]D, len(items))
	for i, item := range items {
		documents[i] = document(item)
	}
	return documents
}

// OrEmpty returns a list that JSON never writes as null.
func OrEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
