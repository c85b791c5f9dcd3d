package accounts

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readmodel/sessionmodel"
	"github.com/rollbook/rollbook/readmodel/usermodel"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Account is an account without its grants and keys, as far as the caller may see it.
type Account struct {
	ID string
	account.Account
	// Email, Preferences and LastLogin are the holder's, if the account has one.
	Email       user.Email
	Preferences user.Preferences
	LastLogin   time.Time
}

// Document returns the account as every surface shows it.
func (a Account) Document() views.Account {
	return views.NewAccount(a.ID, a.Account, a.Email, a.LastLogin)
}

// show tells the access log of a person's account.
func (a Account) show(ctx context.Context) {
	if !a.Opened {
		accesslog.Show(ctx, a.ID)
	}
}

// Get returns an account to a partner, or to a caller who acts for it in at least a role.
func (s *Service) Get(
	ctx context.Context, caller domain.Caller, tenantID, id string, minRole domain.Role,
) (Account, error) {
	if err := caller.AuthorizeAccount(domain.ReadUsers, tenantID, id, minRole); err != nil {
		return Account{}, err
	}
	if !user.ValidID(id) {
		return Account{}, account.ErrNotFound
	}
	found, err := s.accounts(ctx, tenantID, []string{id})
	if err != nil || len(found) == 0 {
		return Account{}, cmp.Or(err, account.ErrNotFound)
	}
	a := found[0]
	a.show(ctx)
	if role := caller.Acting.Role; caller.Acting.Account == id && role != domain.RoleOwner {
		a.Account, a.Email = a.VisibleTo(role), ""
	}
	return a, nil
}

// ByID returns, to a partner, those of some accounts that exist.
func (s *Service) ByID(
	ctx context.Context, caller domain.Caller, tenantID string, ids []string,
) (map[string]Account, error) {
	if err := caller.Authorize(domain.ReadUsers, tenantID); err != nil {
		return nil, err
	}
	byID := map[string]Account{}
	for some := range slices.Chunk(slices.Compact(slices.Sorted(slices.Values(ids))), 100) {
		valid := slices.DeleteFunc(slices.Clone(some), func(id string) bool { return !user.ValidID(id) })
		found, err := s.accounts(ctx, tenantID, valid)
		if err != nil {
			return nil, err
		}
		for _, a := range found {
			byID[a.ID] = a
			a.show(ctx)
		}
	}
	return byID, nil
}

// accounts returns those of the accounts that exist, in the order of ids.
func (s *Service) accounts(ctx context.Context, tenantID string, ids []string) ([]Account, error) {
	found, err := pg.Scan(ctx, s.pool, `
		SELECT k.id, a.state, u.document, u.private, `+sessionmodel.LastLoginSQL+`
		FROM (SELECT $1::text AS tenant, unnest($2::text[]) AS id) k
		LEFT JOIN LATERAL (SELECT state FROM rollbook_accounts.accounts WHERE tenant = k.tenant AND id = k.id LIMIT 1) a ON true
		LEFT JOIN LATERAL (SELECT document, private FROM rollbook_users.users WHERE tenant = k.tenant AND id = k.id LIMIT 1) u ON true`,
		[]any{tenantID, ids}, scanAccount)
	if err != nil {
		return nil, fmt.Errorf("get accounts: %w", err)
	}
	return slices.DeleteFunc(found, func(a Account) bool { return !a.Exists() }), nil
}

func scanAccount(row pgx.CollectableRow) (a Account, err error) {
	var state []byte
	var stored usermodel.Row
	var lastLogin pgtype.Timestamptz
	if err := row.Scan(&a.ID, &state, &stored.Document, &stored.Private, &lastLogin); err != nil {
		return a, err
	}
	holder, err := stored.State()
	if err == nil && state != nil {
		err = json.Unmarshal(state, &a.Account)
	}
	if holder.Exists() {
		holder.Account = a.Account
		a.Account = holder.OwnAccount(a.ID)
		a.Email = holder.Email
		a.Preferences = holder.Preferences
		a.LastLogin = sessionmodel.LastLogin(lastLogin.Time, holder.SignedInElsewhere)
	}
	return a, err
}

// SharedAccountIDs returns those of the ids that shared accounts have, or had until they were closed.
func (s *Service) SharedAccountIDs(ctx context.Context, tenantID string, ids []string) ([]string, error) {
	found, err := pg.Scan(ctx, s.pool, `
		SELECT k.id
		FROM unnest($2::text[]) AS k (id),
		LATERAL (SELECT shared FROM rollbook_accounts.accounts WHERE tenant = $1 AND id = k.id LIMIT 1) a
		WHERE a.shared
		UNION ALL
		SELECT account FROM rollbook_access.closed WHERE tenant = $1 AND account = ANY ($2)`,
		[]any{tenantID, ids}, pgx.RowTo[string])
	if err != nil {
		return nil, fmt.Errorf("find accounts: %w", err)
	}
	return found, nil
}
