package signin

import (
	"context"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// LinkRecipient returns the tenant that mailed a link, and the languages that its user has chosen.
// The link may be spent.
func (s *Service) LinkRecipient(
	ctx context.Context, purpose onetime.Purpose, token string,
) (tenantID string, languages []string, _ error) {
	grant, p, err := s.peekLink(ctx, purpose, token)
	return grant.Tenant, p.Languages(), err
}

// LanguagesOf returns the languages that the user with an email has chosen, if there is such a user.
func (s *Service) LanguagesOf(ctx context.Context, tenantID string, email user.Email) ([]string, error) {
	p, err := s.userByEmail(ctx, tenantID, email)
	return p.Languages(), err
}
