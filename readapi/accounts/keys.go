package accounts

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/internal/pg"
)

var errBadAccountKey = domain.Errorf(domain.CodeUnauthenticated, "the API key is not valid")

// Key is an API key that is in force, without its secret.
type Key struct {
	Tenant, Account string
	ID, Label       string
	Creator         string
	CreatedAt       time.Time
	// Status is active only if both the account and the key's creator are.
	Status account.Status
}

// selectAccountKeys leaves out a key whose creator is gone, or has since had their email proven for the first time.
const selectAccountKeys = `
	SELECT k.tenant, k.account, k.id, k.label, k.creator, k.created_at,
	       (SELECT coalesce(min(status), 'active') FROM rollbook_accounts.accounts
	        WHERE tenant = k.tenant AND id IN (k.account, k.creator) AND status <> 'active')
	FROM rollbook_access.keys k,
	LATERAL (SELECT private FROM rollbook_users.users WHERE tenant = k.tenant AND id = k.creator LIMIT 1) u
	WHERE k.creator_revision >= coalesce((u.private::json ->> 'provenFrom')::bigint, 0)`

// CallerByKey returns the caller that an API key stands for.
func (s *Service) CallerByKey(ctx context.Context, secret string) (domain.Caller, error) {
	found, err := pg.Lookup(ctx, s.lookups, selectAccountKeys+` AND k.secret_hash = $1`,
		[]any{domain.HashSecret(secret)}, pgx.RowToStructByPos[Key])
	switch {
	case err != nil:
		return domain.Caller{}, fmt.Errorf("find an API key: %w", err)
	case len(found) == 0:
		return domain.Caller{}, errBadAccountKey
	}
	if err := found[0].Status.CheckActive(); err != nil {
		return domain.Caller{}, err
	}
	return domain.Caller{
		Actor: domain.Actor{Kind: domain.ActorAccountKey, ID: found[0].ID}, Tenant: found[0].Tenant,
		Acting: domain.Acting{Account: found[0].Account, Role: domain.RoleAdmin},
	}, nil
}

// ListKeys returns an account's API keys, oldest first.
func (s *Service) ListKeys(ctx context.Context, caller domain.Caller, tenantID, id string) ([]Key, error) {
	if err := caller.AuthorizeAccount(domain.ReadUsers, tenantID, id, domain.RoleOwner); err != nil {
		return nil, err
	}
	keys, err := pg.Scan(ctx, s.pool, selectAccountKeys+` AND k.tenant = $1 AND k.account = $2 ORDER BY k.id`,
		[]any{tenantID, id}, pgx.RowToStructByPos[Key])
	if err != nil {
		return nil, fmt.Errorf("list API keys: %w", err)
	}
	return keys, nil
}
