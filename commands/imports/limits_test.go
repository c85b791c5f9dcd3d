package imports

import (
	"context"
	"os"
	"testing"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/internal/testkit/codectest"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// emptyReadModels is always up to date, and holds default settings.
type emptyReadModels struct{ Directory }

func (emptyReadModels) Ready() error                                     { return nil }
func (emptyReadModels) Await(context.Context, eventstore.Position) error { return nil }
func (emptyReadModels) Settings(context.Context, string) (tenant.Settings, error) {
	return tenant.Settings{}, nil
}

func (emptyReadModels) TenantStatus(context.Context, string) (tenant.Status, error) {
	return tenant.StatusActive, nil
}

func TestAnImportDoesNotWaitForTheHashesOfAnother(t *testing.T) {
	pool := pgtest.NewPool(t)
	_, master := codectest.Restore(t, pool, "../../internal/event/codec/testdata/user.json")
	log, ring, values := postgres.New(pool), keyring.New(pool, master), unique.New(master)
	t.Cleanup(log.Close)
	t.Cleanup(ring.Close)
	config := aggregate.Config{Log: log, Keys: ring, Projections: emptyReadModels{}, Tenants: emptyReadModels{}}
	repository := aggregate.New(config, values.OfUser)
	s := New(repository, emptyReadModels{}, nil, values, nil, nil)
	for s.limits.hashes.slots.TryAcquire(1) {
		continue
	}

	req := command.Request{Caller: domain.Admin, Tenant: "acme"}
	report, err := s.Run(t.Context(), req, []Row{{User: portable.User{ID: "newcomer"}}}, false)
	if err != nil || report.Rows[0].Outcome != portable.Imported {
		t.Fatalf("got %v, %v", report.Rows, err)
	}
}
