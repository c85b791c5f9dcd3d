package accounts

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readmodel/views"
)

// MemberQuery asks for a page of those who have a role on an account.
type MemberQuery struct {
	Tenant, Account string
	Limit           int
	Cursor          string
}

// ListMembers returns views.Member documents, in the order of their ids. Only owners and partners get the emails.
func (s *Service) ListMembers(ctx context.Context, caller domain.Caller, q MemberQuery) (paging.Page, error) {
	a, err := s.Get(ctx, caller, q.Tenant, q.Account, domain.RoleMember)
	if err != nil {
		return paging.Page{}, err
	}
	after, err := paging.ParseCursor(q.Cursor, user.ValidID)
	if err != nil {
		return paging.Page{}, err
	}
	roles := map[string]domain.Role{}
	ids, err := pg.Scan(ctx, s.pool, `
		SELECT grantee, role FROM rollbook_access.grants
		WHERE tenant = $1 AND account = $2 AND grantee > coalesce($3::text, '') AND `+inForce+`
		ORDER BY grantee LIMIT $4`,
		[]any{q.Tenant, q.Account, after, q.Limit + 1}, func(row pgx.CollectableRow) (id string, err error) {
			var role domain.Role
			err = row.Scan(&id, &role)
			roles[id] = role
			return id, err
		})
	if err != nil {
		return paging.Page{}, fmt.Errorf("list members: %w", err)
	}
	if a.Holder != "" && (after == nil || a.Holder > *after) {
		ids, roles[a.Holder] = append(ids, a.Holder), domain.RoleOwner
		slices.Sort(ids)
	}
	withEmails := caller.Acting.Account != q.Account || caller.Acting.Role == domain.RoleOwner
	show := func(grantee Account) (json.RawMessage, error) {
		return compactjson.Marshal(newMember(grantee, roles[grantee.ID], withEmails))
	}
	accesslog.Show(ctx, ids[:min(len(ids), q.Limit)]...)
	return paging.New(ids, q.Limit, func(id string) string { return id }, s.accountDocuments(ctx, q.Tenant, ids, show))
}

func newMember(grantee Account, role domain.Role, withEmail bool) views.Member {
	standing := grantee.Standing.InEffect()
	m := views.Member{ID: grantee.ID, Name: grantee.Details.Name, Type: standing.Type, Role: role, Status: standing.Status}
	if withEmail {
		m.Email = grantee.Email
	}
	return m
}

// ListOrganisations returns the shared accounts that a user has a role on, by id.
func (s *Service) ListOrganisations(
	ctx context.Context, caller domain.Caller, tenantID, userID string,
) ([]Membership, error) {
	if err := caller.AuthorizeSelf(domain.ReadUsers, tenantID, userID); err != nil {
		return nil, err
	}
	if !user.ValidID(userID) {
		return nil, user.ErrNotFound
	}
	found, err := s.accounts(ctx, tenantID, []string{userID})
	if err != nil {
		return nil, err
	}
	if len(found) == 0 || found[0].Opened {
		return nil, user.ErrNotFound
	}
	return s.memberships(ctx, selectMemberships+` WHERE a.shared`, tenantID, userID)
}
