package accounts

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readmodel/accountmodel"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// Filter selects accounts by type, status and flag.
type Filter = accountmodel.Filter

// Query asks for a page of a tenant's accounts.
type Query struct {
	Tenant string
	Filter
	// Name, unless empty, selects the shared accounts whose name contains it, in any case.
	Name   string
	Limit  int
	Cursor string
}

// List returns the documents that show makes of accounts, in the order of their ids.
func (s *Service) List(
	ctx context.Context, caller domain.Caller, q Query, show func(Account) (json.RawMessage, error),
) (paging.Page, error) {
	if err := caller.Authorize(domain.ReadUsers, q.Tenant); err != nil {
		return paging.Page{}, err
	}
	after, err := paging.ParseCursor(q.Cursor, user.ValidID)
	if err != nil {
		return paging.Page{}, err
	}
	// With no facet, the users' own accounts come from the users, and only the shared ones from the facets.
	facet := q.Facet()
	ids, err := pg.Scan(ctx, s.pool, `
		(SELECT f.id
		 FROM rollbook_accounts.facets f,
		 LATERAL (SELECT type, status, folded_name FROM rollbook_accounts.accounts WHERE tenant = f.tenant AND id = f.id LIMIT 1) a
		 WHERE $7 AND f.tenant = $1 AND f.facet = $2 AND f.id > coalesce($3::text, '') AND $4 IN ('', a.type) AND $5 IN ('', a.status)
		   AND strpos(a.folded_name, $9) > 0
		 ORDER BY f.id LIMIT $6)
		UNION ALL
		(SELECT u.id
		 FROM rollbook_users.users u
		 LEFT JOIN LATERAL (SELECT type, status FROM rollbook_accounts.accounts WHERE tenant = u.tenant AND id = u.id LIMIT 1) a ON true
		 WHERE $8 AND u.tenant = $1 AND u.id > coalesce($3::text, '')
		   AND $4 IN ('', coalesce(a.type, 'personal')) AND $5 IN ('', coalesce(a.status, 'active'))
		 ORDER BY u.id LIMIT $6)`,
		[]any{
			q.Tenant, cmp.Or(facet, accountmodel.Shared), after, string(q.Type), string(q.Status), q.Limit + 1,
			q.Type != account.TypePersonal || facet != "", facet == "" && q.Name == "", usermodel.Fold(q.Name),
		}, pgx.RowTo[string])
	if err != nil {
		return paging.Page{}, fmt.Errorf("list accounts: %w", err)
	}
	slices.Sort(ids)
	ids = ids[:min(len(ids), q.Limit+1)]
	accesslog.Show(ctx, ids[:min(len(ids), q.Limit)]...)
	return paging.New(ids, q.Limit, func(id string) string { return id }, s.accountDocuments(ctx, q.Tenant, ids, show))
}

// accountDocuments returns a function that must be called with the ids in order. It reads a few accounts ahead.
func (s *Service) accountDocuments(
	ctx context.Context, tenantID string, ids []string, show func(Account) (json.RawMessage, error),
) func(string) (json.RawMessage, error) {
	const ahead = 32
	var read []Account
	return func(id string) (_ json.RawMessage, err error) {
		if len(ids) > 0 && id == ids[0] {
			n := min(len(ids), ahead)
			if read, err = s.accounts(ctx, tenantID, ids[:n]); err != nil {
				return nil, err
			}
			ids = ids[n:]
		}
		if i := slices.IndexFunc(read, func(a Account) bool { return a.ID == id }); i >= 0 {
			return show(read[i])
		}
		return nil, nil
	}
}
