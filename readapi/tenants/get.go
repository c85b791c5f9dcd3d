package tenants

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
)

// Tenant is a tenant and its settings.
type Tenant struct {
	ID        string
	CreatedAt time.Time
	Settings  tenant.Settings
	Status    tenant.Status
	// UsersLeft is how many users a deletion has yet to erase. Only Get and List set it.
	UsersLeft int `db:"-"`
}

// Key is a client key, without its secret.
type Key struct {
	ID        string
	Scope     domain.Scope
	Label     string
	CreatedAt time.Time
}

// List returns all tenants, or those that an operator reaches, by id.
func (s *Service) List(ctx context.Context, caller domain.Caller) ([]Tenant, error) {
	if err := caller.Authorize(domain.ManageTenants, ""); err != nil && caller.Operator == nil {
		return nil, err
	}
	rows, _ := s.pool.Query(ctx, `SELECT id, created_at, settings, status FROM rollbook_tenants.tenants ORDER BY id`)
	tenants, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Tenant])
	if err != nil {
		return nil, fmt.Errorf("list tenants: %w", err)
	}
	if caller.Operator != nil {
		tenants = slices.DeleteFunc(tenants, func(t Tenant) bool { return caller.Authorize(domain.ReadUsers, t.ID) != nil })
	}
	for i := range tenants {
		if err := s.countUsersLeft(ctx, &tenants[i]); err != nil {
			return nil, err
		}
	}
	return tenants, nil
}

// Get returns one tenant.
func (s *Service) Get(ctx context.Context, caller domain.Caller, id string) (Tenant, error) {
	if err := caller.Authorize(domain.ManageTenants, id); err != nil {
		return Tenant{}, err
	}
	t, err := s.readTenant(ctx, id)
	if err == nil {
		err = s.countUsersLeft(ctx, &t)
	}
	return t, err
}

func (s *Service) readTenant(ctx context.Context, id string) (Tenant, error) {
	if !tenant.ValidID(id) {
		return Tenant{}, tenant.ErrNotFound
	}
	t := Tenant{ID: id}
	err := s.pool.QueryRow(ctx, `SELECT created_at, settings, status FROM rollbook_tenants.tenants WHERE id = $1`, id).
		Scan(&t.CreatedAt, &t.Settings, &t.Status)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return Tenant{}, tenant.ErrNotFound
	case err != nil:
		return Tenant{}, fmt.Errorf("get a tenant: %w", err)
	}
	return t, nil
}

// ListKeys returns a tenant's keys that are in force, oldest first.
func (s *Service) ListKeys(ctx context.Context, caller domain.Caller, tenantID string) ([]Key, error) {
	if _, err := s.Get(ctx, caller, tenantID); err != nil {
		return nil, err
	}
	rows, _ := s.pool.Query(ctx, `
		SELECT id, scope, label, created_at FROM rollbook_tenants.client_keys WHERE tenant = $1 ORDER BY created_at, id`,
		tenantID)
	keys, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Key])
	if err != nil {
		return nil, fmt.Errorf("list keys: %w", err)
	}
	return keys, nil
}
