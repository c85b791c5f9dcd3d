package tenants

import (
	"fmt"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/token/oidc"
)

// SealIssuerSecret seals the client secret that an issuer gave a tenant. Its refusal reads on from the field's name.
func (s *Service) SealIssuerSecret(tenantID string, issuer tenant.Issuer, secret string) ([]byte, error) {
	if issuer.IsApple() {
		if err := oidc.CheckAppleKey(secret); err != nil {
			return nil, err
		}
	}
	return s.issuerSecrets.Seal([]byte(secret), secretBinding(tenantID, issuer)), nil
}

// OpenIssuerSecret returns what SealIssuerSecret sealed, which is to be sent to that issuer alone.
func (s *Service) OpenIssuerSecret(tenantID string, issuer tenant.Issuer) (string, error) {
	secret, err := s.issuerSecrets.Open(issuer.SealedSecret, secretBinding(tenantID, issuer))
	if err != nil {
		return "", fmt.Errorf("open the client secret for %s: %w", issuer.URL, err)
	}
	return string(secret), nil
}

func secretBinding(tenantID string, issuer tenant.Issuer) []byte {
	return seal.Join(tenantID, issuer.URL, issuer.Audience)
}
