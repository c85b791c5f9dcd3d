package account

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
)

const maxKeys = 100

// KeyPrefix lets people and secret scanners recognise an account's API key.
const KeyPrefix = "rba_"

// Key lets a program act as an admin of one account, for as long as its creator owns that.
type Key struct {
	ID         string `json:"id"`
	Label      string `json:"label,omitzero"`
	SecretHash string `json:"secretHash"`
	Creator    string `json:"creator"`
	// CreatorRevision is the creator's revision as a user, so that proving their email can void the key.
	CreatorRevision int64 `json:"creatorRevision"`
}

// KeyIssued adds an API key.
type KeyIssued struct {
	Key Key `json:"key"`
}

// KeyRevoked voids an API key.
type KeyRevoked struct {
	ID string `json:"id"`
}

func (KeyIssued) EventName() string  { return "account.key_issued" }
func (KeyRevoked) EventName() string { return "account.key_revoked" }

func (e KeyIssued) applyTo(a *Account, _ domain.Stamp) { a.Keys = with(a.Keys, e.Key) }

func (e KeyRevoked) applyTo(a *Account, _ domain.Stamp) {
	a.Keys = without(a.Keys, func(key Key) bool { return key.ID == e.ID })
}

// IssueKey adds an API key.
func (a Account) IssueKey(key Key) ([]domain.Event, error) {
	if err := a.CheckOwner(key.Creator); err != nil {
		return nil, err
	}
	if len(a.Keys) >= maxKeys {
		return nil, domain.Errorf(domain.CodeConflict, "an account may have at most %d keys; revoke one first", maxKeys)
	}
	return []domain.Event{KeyIssued{Key: key}}, nil
}

// RevokeKey voids an API key, if it is there.
func (a Account) RevokeKey(id string) ([]domain.Event, error) {
	if !slices.ContainsFunc(a.Keys, func(key Key) bool { return key.ID == id }) {
		return nil, nil
	}
	return []domain.Event{KeyRevoked{ID: id}}, nil
}
