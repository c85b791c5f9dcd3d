package signin

import (
	"context"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// Recipient is who a link was mailed to.
type Recipient struct {
	Tenant string
	Email  user.Email
	// Languages are those that the user has chosen.
	Languages []string
	// Continue is that of the request which asked for the link.
	Continue string
}

// LinkRecipient returns the recipient of a link, which may be spent.
func (s *Service) LinkRecipient(ctx context.Context, purpose onetime.Purpose, token string) (Recipient, error) {
	grant, p, err := s.peekLink(ctx, purpose, token)
	return Recipient{Tenant: grant.Tenant, Email: grant.Email, Languages: p.Languages(), Continue: grant.Continue}, err
}

// LanguagesOf returns the languages that the user with an email has chosen, if there is such a user.
func (s *Service) LanguagesOf(ctx context.Context, tenantID string, email user.Email) ([]string, error) {
	p, err := s.userByEmail(ctx, tenantID, email)
	return p.Languages(), err
}
