// Package serviceaccount seals and opens the key file of a tenant's Firebase service account.
package serviceaccount

import (
	"fmt"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/token/oidc"
)

// Sealer holds the key that service accounts are sealed with.
type Sealer struct {
	key seal.Key
}

// NewSealer returns the Sealer of an installation.
func NewSealer(master masterkey.Key) Sealer {
	return Sealer{key: master.Derive(masterkey.SealProviders)}
}

// Seal seals a Firebase service account's key file for a tenant's settings.
func (s Sealer) Seal(tenantID string, file []byte) (tenant.ServiceAccount, error) {
	account, err := oidc.ParseServiceAccount(file)
	return tenant.ServiceAccount{
		Project: account.ProjectID, Email: account.Email, Sealed: s.key.Seal(file, []byte(tenantID)),
	}, err
}

// Open returns the key file that Seal sealed, or nil if the tenant has none.
func (s Sealer) Open(tenantID string, account tenant.ServiceAccount) ([]byte, error) {
	if account.Sealed == nil {
		return nil, nil
	}
	file, err := s.key.Open(account.Sealed, []byte(tenantID))
	if err != nil {
		return nil, fmt.Errorf("open the Firebase service account: %w", err)
	}
	return file, nil
}
