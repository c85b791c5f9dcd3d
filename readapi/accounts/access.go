package accounts

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
)

var errNoAccess = domain.Errorf(domain.CodeForbidden, "No access entry found for the given X-Account-Id.")

// inForce leaves out the grants to closed organisations, which are about to be revoked.
const inForce = `NOT (shared AND marked_at IS NOT NULL)`

// Membership is a user's role on an account.
type Membership struct {
	Account string
	// Name is empty for a person's account.
	Name   string
	Type   account.Type
	Status account.Status
	Role   domain.Role
	// Via is the shared account through which the user has the role, if it is not their own grant.
	Via       string
	GrantedAt time.Time
}

// selectMemberships gives a user's grants, and the grants to the active shared accounts that they have one on.
// Those are never to an owner, so the lower of the two roles is member if either is.
const selectMemberships = `
	SELECT m.account, coalesce(a.name, ''), coalesce(a.type, 'personal'), coalesce(a.status, 'active'),
	       m.role, m.via, m.granted_at
	FROM (
		SELECT account, role, '' AS via, granted_at FROM rollbook_access.grants WHERE tenant = $1 AND grantee = $2
		UNION ALL
		SELECT theirs.account, CASE WHEN mine.role = 'member' THEN mine.role ELSE theirs.role END, mine.account, theirs.granted_at
		FROM rollbook_access.grants mine,
		LATERAL (SELECT status FROM rollbook_accounts.accounts WHERE tenant = $1 AND id = mine.account LIMIT 1) between_us,
		rollbook_access.grants theirs
		WHERE mine.tenant = $1 AND mine.grantee = $2 AND between_us.status = 'active'
		  AND theirs.tenant = $1 AND theirs.grantee = mine.account AND theirs.shared
	) m
	LEFT JOIN LATERAL (
		SELECT name, type, status, shared FROM rollbook_accounts.accounts WHERE tenant = $1 AND id = m.account LIMIT 1
	) a ON true`

// RoleOn returns the role in which a user may act for an account that is not their own.
func (s *Service) RoleOn(ctx context.Context, tenantID, userID, accountID string) (domain.Role, error) {
	if !user.ValidID(accountID) {
		return "", errNoAccess
	}
	found, err := s.memberships(ctx, selectMemberships+` WHERE m.account = $3`, tenantID, userID, accountID)
	if err != nil || len(found) == 0 {
		return "", cmp.Or(err, errNoAccess)
	}
	if err := found[0].Status.CheckActive(); err != nil {
		return "", err
	}
	return found[0].Role, nil
}

// ListMemberships returns the other accounts that a user has a role on, by id.
func (s *Service) ListMemberships(
	ctx context.Context, caller domain.Caller, tenantID, userID string,
) ([]Membership, error) {
	if err := caller.AuthorizeSelf(domain.ReadUsers, tenantID, userID); err != nil {
		return nil, err
	}
	return s.memberships(ctx, selectMemberships+` WHERE m.account <> $2`, tenantID, userID)
}

// memberships keeps, of the ways in which a user reaches an account, the strongest.
func (s *Service) memberships(ctx context.Context, sql string, args ...any) ([]Membership, error) {
	found, err := pg.Scan(ctx, s.pool, sql, args, pgx.RowToStructByPos[Membership])
	if err != nil {
		return nil, fmt.Errorf("find memberships: %w", err)
	}
	slices.SortFunc(found, func(a, b Membership) int {
		return cmp.Or(cmp.Compare(a.Account, b.Account), b.Role.Compare(a.Role), cmp.Compare(a.Via, b.Via))
	})
	return slices.CompactFunc(found, func(a, b Membership) bool { return a.Account == b.Account }), nil
}

// ListAccess returns an account's grants: the holder's own, and then the oldest first.
func (s *Service) ListAccess(ctx context.Context, caller domain.Caller, tenantID, id string) ([]account.Grant, error) {
	a, err := s.Get(ctx, caller, tenantID, id, domain.RoleMember)
	if err != nil {
		return nil, err
	}
	a.Grants, err = pg.Scan(ctx, s.pool, `
		SELECT grantee, shared, role, granted_at FROM rollbook_access.grants
		WHERE tenant = $1 AND account = $2 AND `+inForce+` ORDER BY grantee`,
		[]any{tenantID, id}, func(row pgx.CollectableRow) (g account.Grant, err error) {
			err = row.Scan(&g.Grantee.ID, &g.Grantee.Shared, &g.Role, &g.GrantedAt)
			if !g.Grantee.Shared {
				accesslog.Show(ctx, g.Grantee.ID)
			}
			return g, err
		})
	if err != nil {
		return nil, fmt.Errorf("list grants: %w", err)
	}
	slices.SortStableFunc(a.Grants, func(a, b account.Grant) int { return a.GrantedAt.Compare(b.GrantedAt) })
	return a.Access(), nil
}
