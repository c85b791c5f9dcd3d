package account

import (
	"encoding/json"

	"github.com/rollbook/rollbook/domain"
)

// Name is one of the names that an account goes by.
type Name struct {
	// Type is the app's word, such as legal, nickname or maiden.
	Type     string `json:"type,omitzero"`
	Name     string `json:"name"`
	Language string `json:"language,omitzero"`
}

// Identification is an official paper.
type Identification struct {
	// Type is the app's word, such as passport or licence.
	Type    string `json:"type"`
	Issuer  string `json:"issuer,omitzero"`
	Number  string `json:"number"`
	Issued  string `json:"issued,omitzero"`
	Expires string `json:"expires,omitzero"`
	Image   Scan   `json:"image,omitzero"`
	Proof   Scan   `json:"proof,omitzero"`
}

// Scan names a document that a user has uploaded.
type Scan struct {
	UserID     string `json:"userId"`
	DocumentID string `json:"documentId"`
}

// Location is a place that belongs to an account.
type Location struct {
	// Type is the app's word, such as home or billing.
	Type       string      `json:"type,omitzero"`
	Label      string      `json:"label,omitzero"`
	Address    string      `json:"address,omitzero"`
	City       string      `json:"city,omitzero"`
	Region     string      `json:"region,omitzero"`
	PostalCode string      `json:"postalCode,omitzero"`
	Country    string      `json:"country,omitzero"`
	Latitude   json.Number `json:"latitude,omitzero"`
	Longitude  json.Number `json:"longitude,omitzero"`
}

// ParseDegrees returns the parser of an angle of at most so many degrees either way. It keeps the digits.
func ParseDegrees(limit float64) func(json.Number) (json.Number, error) {
	return func(n json.Number) (json.Number, error) { return domain.ParseNumber(n, -limit, limit) }
}

// Roles implements Item.
func (Name) Roles() (read, write domain.Role) { return domain.RoleMember, domain.RoleAdmin }

// Roles implements Item.
func (Identification) Roles() (read, write domain.Role) { return domain.RoleOwner, domain.RoleOwner }

// Roles implements Item.
func (Location) Roles() (read, write domain.Role) { return domain.RoleMember, domain.RoleAdmin }

func (Name) noun() string           { return "name" }
func (Identification) noun() string { return "identification" }
func (Location) noun() string       { return "location" }

func (Name) list(a *Account) *[]Entry[Name]                     { return &a.Names }
func (Identification) list(a *Account) *[]Entry[Identification] { return &a.Identifications }
func (Location) list(a *Account) *[]Entry[Location]             { return &a.Locations }

func (n Name) check() error {
	if n.Name == "" {
		return domain.Invalid("name", "is required")
	}
	return nil
}

func (i Identification) check() error {
	problems := domain.Problems{}
	if i.Type == "" {
		problems.Add("type", "is required")
	}
	if i.Number == "" {
		problems.Add("number", "is required")
	}
	if i.Expires != "" && i.Expires < i.Issued {
		problems.Add("expires", "must not be before issued")
	}
	return problems.Err()
}

func (l Location) check() error {
	switch {
	case l == Location{Type: l.Type}:
		return domain.Invalid("address", "is required, unless another part of the location is given")
	case (l.Latitude == "") != (l.Longitude == ""):
		return domain.Invalid("latitude", "and longitude must be given together")
	}
	return nil
}
