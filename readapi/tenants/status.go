package tenants

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain/tenant"
)

// pollTimeout bounds a query that a worker repeats, as no request gives it a deadline.
const pollTimeout = 5 * time.Second

// dated is a cached value that holds a status. Its age counts from before it was read, so that
// AwaitCaches is right however slow the read was.
type dated[V any] struct {
	value  V
	readAt time.Time
}

func (d dated[V]) isFresh() bool { return time.Since(d.readAt) < cacheLifetime }

// AwaitCaches returns once no instance goes by a status that the read models had replaced before the call.
func (s *Service) AwaitCaches(ctx context.Context) error {
	select {
	case <-time.After(cacheLifetime):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

type staffKey struct{}

// ForStaff returns a context in which Settings serves a tenant of any status.
func ForStaff(ctx context.Context) context.Context { return context.WithValue(ctx, staffKey{}, true) }

// Status returns a tenant's status. One that does not exist counts as active: it is for others to refuse it.
func (s *Service) Status(ctx context.Context, tenantID string) (tenant.Status, error) {
	t, err := s.Find(ctx, tenantID)
	if errors.Is(err, tenant.ErrNotFound) {
		return tenant.StatusActive, nil
	}
	return t.Status, err
}

// CheckActive refuses a tenant that is suspended or deleted.
func (s *Service) CheckActive(ctx context.Context, tenantID string) error {
	status, err := s.Status(ctx, tenantID)
	if err != nil {
		return err
	}
	return status.CheckActive()
}

// InactiveIDs returns the tenants that are suspended or deleted, for which nothing may be delivered.
func (s *Service) InactiveIDs(ctx context.Context) ([]string, error) {
	if cached := s.inactive.Load(); cached != nil && cached.isFresh() {
		return cached.value, nil
	}
	readAt := time.Now()
	rows, _ := s.pool.Query(ctx, `SELECT id FROM rollbook_tenants.tenants WHERE status <> ''`)
	ids, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return nil, fmt.Errorf("list inactive tenants: %w", err)
	}
	s.inactive.Store(&dated[[]string]{ids, readAt})
	return ids, nil
}

// UnfinishedDeletions returns the tenants that are being deleted. It also returns a deleted one that has a user
// or an organisation, which an instance that had stalled in the middle of a write can cause.
func (s *Service) UnfinishedDeletions(ctx context.Context) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, pollTimeout)
	defer cancel()
	rows, _ := s.pool.Query(ctx, `
		SELECT id FROM rollbook_tenants.tenants t
		WHERE status <> '' AND (status = $1 OR status = $2 AND (
			(SELECT true FROM rollbook_users.users WHERE tenant = t.id ORDER BY id LIMIT 1) OR
			(SELECT true FROM rollbook_users.deleted_users WHERE tenant = t.id ORDER BY id LIMIT 1) OR
			(SELECT true FROM rollbook_accounts.accounts WHERE tenant = t.id ORDER BY id LIMIT 1)))`,
		tenant.StatusDeleting, tenant.StatusDeleted)
	ids, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return nil, fmt.Errorf("list deletions of tenants: %w", err)
	}
	return ids, nil
}

// countUsersLeft fills in how far a deletion has come.
func (s *Service) countUsersLeft(ctx context.Context, t *Tenant) error {
	if t.Status != tenant.StatusDeleting {
		return nil
	}
	err := s.pool.QueryRow(ctx, `
		SELECT (SELECT count(*) FROM rollbook_users.users WHERE tenant = $1) +
		       (SELECT count(*) FROM rollbook_users.deleted_users WHERE tenant = $1)`, t.ID).Scan(&t.UsersLeft)
	if err != nil {
		return fmt.Errorf("count the users left to erase: %w", err)
	}
	return nil
}
