package users

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// UserIDByExternalID returns the id of the user with an external id, or nothing.
func (s *Service) UserIDByExternalID(ctx context.Context, tenantID string, id user.ExternalID) (string, error) {
	return s.oneID(ctx, `SELECT id FROM rollbook_users.users WHERE external_id = $2 AND tenant = $1`, tenantID, string(id))
}

var selectByKeys = `
	SELECT u.id, u.document, u.private, u.revision
	FROM (` + byEach("$2", `id = k`) + ` UNION ALL ` + byEach("$3", `external_id = k`) +
	` UNION ALL ` + byEach("$4", `email_key = k AND `+usermodel.ByEmail.Predicate) + `) u`

func byEach(keys, condition string) string {
	return `SELECT u.* FROM unnest(` + keys + `::text[]) AS k,
		LATERAL (SELECT * FROM rollbook_users.users WHERE tenant = $1 AND ` + condition + ` LIMIT 1) u`
}

// ByKeys returns, by id, the users who have any of some keys. They have no password hash, and of their account
// only its status. It authorises nobody.
func (s *Service) ByKeys(ctx context.Context, tenantID string, keys user.Keys) (map[string]user.User, error) {
	var externalIDs, emailKeys []string
	for _, id := range keys.ExternalIDs {
		externalIDs = append(externalIDs, string(id))
	}
	for _, email := range keys.Emails {
		emailKeys = append(emailKeys, email.Keys()...)
	}
	people, err := pg.Scan(ctx, s.pool, selectByKeys, []any{tenantID, keys.IDs, externalIDs, emailKeys}, scanPerson)
	if err != nil {
		return nil, fmt.Errorf("find users: %w", err)
	}
	found := make(map[string]user.User, len(people))
	for _, p := range people {
		found[p.ID] = p.User
	}
	return found, nil
}

func scanPerson(from pgx.CollectableRow) (p Person, err error) {
	var row usermodel.Row
	if err := from.Scan(&p.ID, &row.Document, &row.Private, &row.Revision); err != nil {
		return p, err
	}
	p.User, err = row.State()
	return p, err
}
