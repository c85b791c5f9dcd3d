package deliveries

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
)

// deletionStarted is the type of event after which a tenant's endpoints want nothing.
var deletionStarted = tenant.DeletionStarted{}.EventName()

// Run is all of the log that lies after one position, through another.
type Run struct {
	After eventstore.Position
	eventstore.Batch
}

// filter is what an endpoint wants. One that is disabled gets its deliveries as failed, to be sent again later.
type filter struct {
	eventTypes webhook.Filter
	disabled   bool
}

// filters holds the filter of each endpoint, by tenant and id.
type filters map[string]map[string]filter

// FanOut queues a run's events for the endpoints that wanted them at that place in the log, and moves the
// checkpoint, all in one transaction. It does nothing if the checkpoint is no longer at the start of the run.
//
// It opens only the events about endpoints. Of all others, it looks at the stream's name and the type.
func (q *Queue) FanOut(ctx context.Context, keys codec.Keys, run Run) error {
	records := slices.DeleteFunc(slices.Clone(run.Records), func(r eventstore.Record) bool {
		return r.Type == eventstore.FenceType
	})
	changes, err := openChanges(ctx, keys, records)
	if err != nil {
		return err
	}
	var queued rows
	err = pg.Transact(ctx, q.pool, txTimeout, func(tx *pg.Tx) error {
		var position string
		tx.QueueRows(`SELECT position FROM webhook_checkpoint WHERE only_row FOR UPDATE`,
			nil, []any{&position}, func() error { return nil })
		wanted := queueFilters(tx, records)
		if err := tx.Flush(ctx); err != nil || position != run.After.String() {
			return err
		}
		for _, r := range records {
			tenant := tenantOf(r)
			if r.Type == deletionStarted {
				clear(wanted[tenant])
				tx.Queue(`DELETE FROM webhook_filters WHERE tenant = $1`, tenant)
			}
			subject := wanted.apply(tx, tenant, changes[r.ID])
			for endpoint, filter := range wanted[tenant] {
				if endpoint != subject && filter.eventTypes.Matches(r.Type) {
					queued.add(tenant, endpoint, filter.disabled, r)
				}
			}
		}
		queued.insert(tx)
		queueCheckpoint(tx, run.Through)
		return nil
	})
	if err != nil {
		return fmt.Errorf("queue deliveries: %w", err)
	}
	if len(queued.ids) > 0 {
		q.announce()
	}
	return nil
}

func tenantOf(r eventstore.Record) string {
	name, _ := streams.Parse(r.Stream)
	return name.Tenant
}

// openChanges returns the events about endpoints, by id.
func openChanges(
	ctx context.Context, keys codec.Keys, records []eventstore.Record,
) (map[uuid.UUID]domain.Event, error) {
	opened, err := codec.Decode(ctx, keys, slices.DeleteFunc(slices.Clone(records), func(r eventstore.Record) bool {
		name, _ := streams.Parse(r.Stream)
		return name.Kind != streams.KindWebhooks
	}))
	changes := map[uuid.UUID]domain.Event{}
	for _, e := range opened {
		changes[e.ID] = e.Event
	}
	return changes, err
}

// queueFilters reads the filters of the records' tenants.
func queueFilters(tx *pg.Tx, records []eventstore.Record) filters {
	all := filters{}
	for _, r := range records {
		if tenant := tenantOf(r); all[tenant] == nil {
			all[tenant] = map[string]filter{}
		}
	}
	var tenant, endpoint string
	var eventTypes []string
	var disabled bool
	tx.QueueRows(`SELECT tenant, endpoint, event_types, disabled FROM webhook_filters WHERE tenant = ANY ($1)`,
		[]any{slices.Collect(maps.Keys(all))}, []any{&tenant, &endpoint, &eventTypes, &disabled}, func() error {
			all[tenant][endpoint] = filter{slices.Clone(eventTypes), disabled}
			return nil
		})
	return all
}

// apply follows an event about an endpoint, if it is one, and returns the endpoint's id.
func (all filters) apply(tx *pg.Tx, tenant string, event domain.Event) (id string) {
	var to webhook.Settings
	switch e := event.(type) {
	case webhook.Created:
		id, to = e.ID, e.Settings
	case webhook.Changed:
		id, to = e.ID, e.To
	case webhook.Deleted:
		delete(all[tenant], e.ID)
		tx.Queue(`DELETE FROM webhook_filters WHERE tenant = $1 AND endpoint = $2`, tenant, e.ID)
		return e.ID
	default:
		return ""
	}
	all[tenant][id] = filter{to.EventTypes, to.Disabled}
	tx.Queue(`
		INSERT INTO webhook_filters AS f (tenant, endpoint, event_types, disabled) VALUES ($1, $2, $3, $4)
		ON CONFLICT (tenant, endpoint) DO UPDATE SET
			event_types = excluded.event_types, disabled = excluded.disabled, paused_until = NULL,
			reenabled_at = CASE WHEN f.disabled AND NOT excluded.disabled THEN now() ELSE f.reenabled_at END`,
		tenant, id, []string(to.EventTypes), to.Disabled)
	return id
}

type rows struct {
	tenants, endpoints, types, streams []string
	ids                                []uuid.UUID
	versions                           []int64
	disabled                           []bool
}

func (r *rows) add(tenant, endpoint string, disabled bool, record eventstore.Record) {
	r.tenants, r.endpoints = append(r.tenants, tenant), append(r.endpoints, endpoint)
	r.ids, r.types = append(r.ids, record.ID), append(r.types, record.Type)
	r.streams, r.versions = append(r.streams, record.Stream), append(r.versions, record.Version)
	r.disabled = append(r.disabled, disabled)
}

func (r *rows) insert(tx *pg.Tx) {
	if len(r.ids) > 0 {
		tx.Queue(`
			INSERT INTO webhook_deliveries
				(tenant, endpoint, event_id, event_type, stream, version, state, last_error, due_at, expires_at)
			SELECT tenant, endpoint, event_id, event_type, stream, version,
				CASE WHEN disabled THEN 'failed' ELSE 'pending' END, CASE WHEN disabled THEN $8 ELSE '' END,
				CASE WHEN NOT disabled THEN now() END, CASE WHEN disabled THEN now() + $9 END
			FROM unnest($1::text[], $2::text[], $3::uuid[], $4::text[], $5::text[], $6::bigint[], $7::boolean[])
				AS queued (tenant, endpoint, event_id, event_type, stream, version, disabled)
			ON CONFLICT DO NOTHING`,
			r.tenants, r.endpoints, r.ids, r.types, r.streams, r.versions, r.disabled,
			webhook.ErrDisabled.Error(), retention)
	}
}
