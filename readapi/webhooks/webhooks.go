// Package webhooks reads webhook endpoints and their deliveries.
package webhooks

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Service runs the queries.
type Service struct {
	pool *pgxpool.Pool
}

// New returns a Service.
func New(pool *pgxpool.Pool) *Service {
	return &Service{pool: pool}
}

// Query asks for a page of a tenant's endpoints.
type Query struct {
	Tenant string
	Limit  int
	Cursor string
}

// DeliveryQuery asks for a page of one endpoint's deliveries.
type DeliveryQuery struct {
	Tenant, WebhookID string
	// State, unless empty, leaves out those in another.
	State  deliveries.State
	Limit  int
	Cursor string
}

type endpointRow struct {
	webhook.Endpoint
	version int64
}

// Get returns one endpoint, without its secret.
func (s *Service) Get(ctx context.Context, caller domain.Caller, tenantID, id string) (webhook.Endpoint, error) {
	if err := caller.Authorize(domain.ManageWebhooks, tenantID); err != nil {
		return webhook.Endpoint{}, err
	}
	found, err := s.endpoints(ctx, `tenant = $1 AND id = $2`, tenantID, id)
	if len(found) == 0 {
		return webhook.Endpoint{}, cmp.Or(err, webhook.ErrNotFound)
	}
	return found[0].Endpoint, err
}

// List returns views.Webhook documents, oldest first.
func (s *Service) List(ctx context.Context, caller domain.Caller, q Query) (paging.Page, error) {
	if err := caller.Authorize(domain.ManageWebhooks, q.Tenant); err != nil {
		return paging.Page{}, err
	}
	after, err := paging.ParseCursor(q.Cursor, func(version int64) bool { return version > 0 })
	if err != nil {
		return paging.Page{}, err
	}
	rows, err := s.endpoints(ctx, `tenant = $1 AND version > coalesce($2::bigint, 0) ORDER BY version LIMIT $3`,
		q.Tenant, after, q.Limit+1)
	if err != nil {
		return paging.Page{}, err
	}
	return paging.New(rows, q.Limit,
		func(r endpointRow) int64 { return r.version },
		func(r endpointRow) (json.RawMessage, error) { return compactjson.Marshal(views.NewWebhook(r.Endpoint)) })
}

// ListDeliveries returns views.Delivery documents, newest first.
func (s *Service) ListDeliveries(ctx context.Context, caller domain.Caller, q DeliveryQuery) (paging.Page, error) {
	if _, err := s.Get(ctx, caller, q.Tenant, q.WebhookID); err != nil {
		return paging.Page{}, err
	}
	before, err := paging.ParseCursor(q.Cursor, func(serial int64) bool { return serial > 0 })
	if err != nil {
		return paging.Page{}, err
	}
	rows, err := deliveries.List(ctx, s.pool, q.WebhookID, q.State, before, q.Limit+1)
	if err != nil {
		return paging.Page{}, err
	}
	return paging.New(rows, q.Limit,
		func(d deliveries.Delivery) int64 { return d.Serial },
		func(d deliveries.Delivery) (json.RawMessage, error) { return compactjson.Marshal(views.NewDelivery(d)) })
}

// Failing returns, by the id of each enabled endpoint whose latest attempt failed, the delivery of that attempt.
func (s *Service) Failing(ctx context.Context, caller domain.Caller, tenantID string) (map[string]*views.Delivery, error) {
	if err := caller.Authorize(domain.ManageWebhooks, tenantID); err != nil {
		return nil, err
	}
	enabled, err := s.endpoints(ctx, `tenant = $1 AND (settings ->> 'disabled')::boolean IS NOT TRUE`, tenantID)
	if err != nil {
		return nil, err
	}
	failed, err := deliveries.Failing(ctx, s.pool, views.Each(enabled, func(e endpointRow) string { return e.ID }))
	byEndpoint := map[string]*views.Delivery{}
	for _, d := range failed {
		byEndpoint[d.Endpoint] = new(views.NewDelivery(d))
	}
	return byEndpoint, err
}

func (s *Service) endpoints(ctx context.Context, where string, args ...any) ([]endpointRow, error) {
	found, err := pg.Scan(ctx, s.pool,
		`SELECT id, version, settings, created_at, updated_at FROM rollbook_webhooks.endpoints WHERE `+where,
		args, func(from pgx.CollectableRow) (r endpointRow, err error) {
			err = from.Scan(&r.ID, &r.version, &r.Settings, &r.CreatedAt, &r.UpdatedAt)
			return r, err
		})
	if err != nil {
		return nil, fmt.Errorf("read webhooks: %w", err)
	}
	return found, nil
}
