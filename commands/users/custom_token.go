package users

import (
	"fmt"
	"time"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/token/oidc"
	"github.com/rollbook/rollbook/internal/token/tokens"
)

const customTokenLifetime = time.Hour

// customToken returns what signs a new user in: at Firebase for a tenant with a service account, and otherwise here.
func (s *Service) customToken(
	tenantID string, account tenant.ServiceAccount, userID string, created time.Time,
) (string, error) {
	if account.Sealed == nil {
		return s.customTokens.Sign(tokens.Claims{
			Tenant: tenantID, Subject: userID, ID: userID, Issued: created, Expires: created.Add(customTokenLifetime),
		})
	}
	file, err := s.serviceAccounts.Open(tenantID, account)
	if err != nil {
		return "", err
	}
	signer, err := oidc.ParseServiceAccount(file)
	if err != nil {
		return "", fmt.Errorf("the Firebase service account %w", err)
	}
	return signer.CustomToken(userID, created)
}
