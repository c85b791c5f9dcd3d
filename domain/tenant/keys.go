package tenant

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
)

const (
	maxKeys        = 1000
	maxLabelLength = 200
)

// SecretPrefix lets people and secret scanners recognise a client secret.
const SecretPrefix = "rbk_"

// ParseLabel accepts the name of a key or a tenant.
func ParseLabel(s string) (string, error) { return domain.ParseText(s, maxLabelLength) }

// IssueKey adds a key.
func (t Tenant) IssueKey(key KeyIssued) ([]domain.Event, error) {
	switch err := t.checkChangeable(); {
	case err != nil:
		return nil, err
	case len(t.Keys) >= maxKeys:
		return nil, domain.Errorf(domain.CodeConflict, "a client may have at most %d keys; revoke one first", maxKeys)
	}
	return []domain.Event{key}, nil
}

// RevokeKey voids a key and the tokens that came from it.
func (t Tenant) RevokeKey(id string) ([]domain.Event, error) {
	switch err := t.checkChangeable(); {
	case err != nil:
		return nil, err
	case !slices.Contains(t.Keys, id):
		return nil, ErrKeyNotFound
	}
	return []domain.Event{KeyRevoked{KeyID: id}}, nil
}

// ReplaceKey revokes a key and issues another. A key that was revoked already gets no successor.
func (t Tenant) ReplaceKey(id string, next KeyIssued) ([]domain.Event, error) {
	if !slices.Contains(t.Keys, id) {
		return nil, nil
	}
	return []domain.Event{KeyRevoked{KeyID: id}, next}, nil
}
