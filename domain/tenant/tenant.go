// Package tenant holds the state, events and rules of a tenant, which the APIs call a client.
package tenant

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// DefaultID names the tenant that the first start creates.
const DefaultID = "default"

// The refusals that concern a tenant.
var (
	ErrNotFound    = domain.Errorf(domain.CodeNotFound, "client not found")
	ErrExists      = domain.Errorf(domain.CodeConflict, "a client with this id already exists")
	ErrKeyNotFound = domain.Errorf(domain.CodeNotFound, "key not found")
)

var idPattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$`)

// ValidID reports whether an id is safe in a URL and in a stream's name.
func ValidID(id string) bool { return idPattern.MatchString(id) }

// ParseID accepts the id of a new tenant.
func ParseID(s string) (string, error) {
	s = strings.TrimSpace(s)
	if !ValidID(s) {
		return "", errors.New("must be 1 to 64 letters, digits, dots, hyphens or underscores, and start with a letter or digit")
	}
	return s, nil
}

// Tenant is the state that a tenant's events add up to. The zero Tenant does not exist.
type Tenant struct {
	Exists    bool
	Status    Status
	CreatedAt time.Time
	Settings  Settings
	// Keys holds the ids of the keys that are not revoked.
	Keys []string
}

// Evolve returns the tenant after an event.
func (t Tenant) Evolve(event domain.Event, at domain.Stamp) Tenant {
	switch e := event.(type) {
	case Created:
		t.Exists, t.CreatedAt = true, at.Time
	case SettingsChanged:
		t.Settings = e.To
	case KeyIssued:
		t.Keys = append(slices.Clip(t.Keys), e.KeyID)
	case KeyRevoked:
		t.Keys = slices.DeleteFunc(slices.Clone(t.Keys), func(id string) bool { return id == e.KeyID })
	case Suspended:
		t.Status = StatusSuspended
	case Resumed:
		t.Status = StatusActive
	case DeletionStarted:
		t.Status = StatusDeleting
	case Deleted:
		t = Tenant{Exists: true, Status: StatusDeleted}
	}
	return t
}

// Create opens a tenant with its first key.
func (t Tenant) Create(first KeyIssued) ([]domain.Event, error) {
	switch {
	case t.Status.IsDeleted():
		return nil, ErrIDRetired
	case t.Exists:
		return nil, ErrExists
	}
	return []domain.Event{Created{}, first}, nil
}
