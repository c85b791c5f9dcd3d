package rotation

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/idempotency"
)

const eventsPerPage = 500

// noProjections lets commands run without read models. A server catches those up before it serves.
type noProjections struct{}

// TenantStatus lets every tenant's keys be replaced, those of one that is being deleted too.
func (noProjections) TenantStatus(context.Context, string) (tenant.Status, error) {
	return tenant.StatusActive, nil
}

func (noProjections) Ready() error                                     { return nil }
func (noProjections) Await(context.Context, eventstore.Position) error { return nil }

func newCommands(inst *installation.Installation) *commands.Services {
	return commands.New(commands.Config{
		Log: inst.Log, Keys: inst.Keys, Master: inst.Master, Pool: inst.Writes,
		Projections: noProjections{}, Tenants: noProjections{},
	})
}

// replaceFirstSecret reports whether the default tenant has been given the new master key's first secret.
func replaceFirstSecret(ctx context.Context, inst *installation.Installation, oldHash string) (bool, error) {
	oldID, err := findKey(ctx, inst, oldHash)
	if err != nil || oldID == "" {
		return false, err
	}
	secret := installation.FirstCredentials(inst.Master).ClientSecret
	req := command.Request{Caller: domain.System, Tenant: tenant.DefaultID, Operation: idempotency.NewOperation()}
	if err := newCommands(inst).Tenants.ReplaceFirstKey(ctx, req, oldID, secret); err != nil {
		return false, err
	}
	newID, err := findKey(ctx, inst, domain.HashSecret(secret))
	return newID != "", err
}

// findKey returns the id of the key that the default tenant was issued with a secret, or nothing.
func findKey(ctx context.Context, inst *installation.Installation, secretHash string) (string, error) {
	for after := int64(0); ; after += eventsPerPage {
		records, err := inst.Log.ReadStream(ctx, streams.Tenant(tenant.DefaultID).String(), after, eventsPerPage)
		if err != nil || len(records) == 0 {
			return "", err
		}
		events, err := codec.Decode(ctx, inst.Keys, records)
		if err != nil {
			return "", err
		}
		for _, e := range events {
			if key, ok := e.Event.(tenant.KeyIssued); ok && key.SecretHash == secretHash {
				return key.KeyID, nil
			}
		}
	}
}

// replaceDeviceCAs returns the tenants that have an authority. It finds them by the data keys of their streams.
func replaceDeviceCAs(ctx context.Context, inst *installation.Installation) (replaced []string, _ error) {
	// CollectRows reports the query's error too.
	rows, _ := inst.Writes.Query(ctx, `
		SELECT split_part(owner, '/', 2) FROM data_keys
		WHERE starts_with(owner, $1) AND wrapped IS NOT NULL ORDER BY owner`,
		streams.DeviceCA("").String())
	tenants, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return nil, err
	}
	devices := newCommands(inst).Devices
	for _, id := range tenants {
		exists, err := devices.RekeyCA(ctx, id)
		if err != nil {
			return nil, err
		}
		if exists {
			replaced = append(replaced, id)
		}
	}
	return replaced, nil
}
