package tenant

import "github.com/rollbook/rollbook/domain"

// Created opens a tenant's history.
type Created struct{}

// SettingsChanged replaces the tenant's settings.
type SettingsChanged struct {
	To Settings `json:"to"`
}

// KeyIssued adds a client key.
type KeyIssued struct {
	KeyID      string       `json:"keyId"`
	Scope      domain.Scope `json:"scope"`
	Label      string       `json:"label,omitzero"`
	SecretHash string       `json:"secretHash"`
}

// KeyRevoked voids a client key.
type KeyRevoked struct {
	KeyID string `json:"keyId"`
}

func (Created) EventName() string         { return "tenant.created" }
func (SettingsChanged) EventName() string { return "tenant.settings_changed" }
func (KeyIssued) EventName() string       { return "tenant.key_issued" }
func (KeyRevoked) EventName() string      { return "tenant.key_revoked" }
