package accounts

import (
	"context"

	"github.com/rollbook/rollbook/domain"
)

// OrganisationRoles returns a user's role in each of their active organisations, by its id. It authorises nobody.
func (s *Service) OrganisationRoles(ctx context.Context, tenantID, userID string) (map[string]domain.Role, error) {
	found, err := s.memberships(ctx, selectMemberships+` WHERE a.shared AND a.status = 'active'`, tenantID, userID)
	roles := make(map[string]domain.Role, len(found))
	for _, m := range found {
		roles[m.Account] = m.Role
	}
	return roles, err
}
