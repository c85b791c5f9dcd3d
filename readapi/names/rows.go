package names

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readmodel/views"
)

const selectKeysAndApps = `
	SELECT kind, id, label, account, gone FROM (
		SELECT '` + string(ClientKey) + `', tenant, id, label, '', false FROM rollbook_tenants.client_keys
		UNION ALL SELECT '` + string(ClientKey) + `', tenant, id, label, '', true FROM rollbook_tenants.revoked_keys
		UNION ALL SELECT '` + string(AccountKey) + `', tenant, id, label, account, false FROM rollbook_access.keys
		UNION ALL SELECT '` + string(AccountKey) + `', tenant, id, label, account, true FROM rollbook_access.revoked_keys
		UNION ALL SELECT '` + string(App) + `', tenant, id, settings ->> 'name', '', false FROM rollbook_apps.apps
		UNION ALL SELECT '` + string(App) + `', tenant, id, name, '', true FROM rollbook_apps.removed
	) AS labelled (kind, tenant, id, label, account, gone)`

func (s *Service) keysAndApps(ctx context.Context, where string, args ...any) ([]Party, error) {
	found, err := pg.Scan(ctx, s.pool, selectKeysAndApps+` WHERE `+where+` ORDER BY gone, kind DESC, label, id`, args,
		func(row pgx.CollectableRow) (p Party, err error) {
			err = row.Scan(&p.Kind, &p.ID, &p.Name, &p.Account, &p.Gone)
			if p.Name == "" {
				p.Name = unnamed(p.Kind, p.ID).Name
			} else if p.Kind != App {
				p.Name = string(p.Kind) + " “" + p.Name + "”"
			}
			return p, err
		})
	if err != nil {
		return nil, fmt.Errorf("name keys and apps: %w", err)
	}
	return found, nil
}

// deletedUsers names those of some users who were deleted and not erased, as they last were.
func (s *Service) deletedUsers(ctx context.Context, tenantID string, ids []string) ([]Party, error) {
	found, err := pg.Scan(ctx, s.pool,
		`SELECT id, document, true FROM rollbook_users.deleted_users WHERE tenant = $1 AND id = ANY ($2)`,
		[]any{tenantID, ids}, scanPerson(User))
	if err != nil {
		return nil, fmt.Errorf("name deleted users: %w", err)
	}
	accesslog.ShowEach(ctx, found, len(found), func(p Party) string { return p.ID })
	return found, nil
}

// operators names those of some ids that are operators', or were until a removal that is not yet erased.
func (s *Service) operators(ctx context.Context, ids []string) ([]Party, error) {
	found, err := pg.Scan(ctx, s.pool, `
		SELECT id, document, false FROM rollbook_users.users WHERE tenant = $1 AND id = ANY ($2)
		UNION ALL SELECT id, document, true FROM rollbook_users.deleted_users WHERE tenant = $1 AND id = ANY ($2)`,
		[]any{domain.OperatorsTenant, ids}, scanPerson(Operator))
	if err != nil {
		return nil, fmt.Errorf("name operators: %w", err)
	}
	return found, nil
}

// scanPerson reads an id, a user's document, and whether they are gone.
func scanPerson(kind Kind) pgx.RowToFunc[Party] {
	return func(row pgx.CollectableRow) (Party, error) {
		p := Party{Kind: kind}
		var document []byte
		if err := row.Scan(&p.ID, &document, &p.Gone); err != nil {
			return Party{}, err
		}
		var last struct{ DisplayName, Email string }
		err := json.Unmarshal(document, &last)
		p.Name, p.Email = cmp.Or(last.DisplayName, last.Email, unnamed(kind, p.ID).Name), last.Email
		return p, err
	}
}

func idsOf(page paging.Page) (ids []string, _ error) {
	for document, err := range page.Documents {
		var listed views.User
		if err == nil {
			err = json.Unmarshal(document, &listed)
		}
		if err != nil {
			return nil, err
		}
		ids = append(ids, listed.ID)
	}
	return ids, nil
}
