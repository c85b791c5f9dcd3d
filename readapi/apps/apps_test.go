package apps_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/readapi/apps"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// start returns the queries, and a function that returns once they show an event of the tenant acme.
func start(t *testing.T) (*apps.Service, func(domain.Event)) {
	f := projectiontest.New(t)
	p, _ := f.Run()
	f.Await(p)
	lookups := pg.NewPipeline(f.Pool)
	t.Cleanup(lookups.Close)
	return apps.New(lookups, nil), func(event domain.Event) {
		stream := streams.Apps("acme")
		expect.NoError(t, p.Await(t.Context(), f.AppendTo(stream, stream, event).Position))
	}
}

func TestTheReadModelAgreesWithTheAggregate(t *testing.T) {
	queries, record := start(t)
	random, all := rand.New(rand.NewPCG(1, 0)), app.Registry{}
	for version := int64(1); version <= 60; version++ {
		id, text := fmt.Sprint(random.IntN(2)), fmt.Sprint(version)
		var event domain.Event
		switch n := random.IntN(10); {
		case all[id].ID == "":
			event = app.Created{ID: id, Kind: app.Service, Settings: app.Settings{Name: text}, SecretHash: text}
		case n == 0:
			event = app.Deleted{ID: id}
		case n == 1:
			event = app.OldSecretsRevoked{ID: id}
		case n == 2:
			event = app.Changed{ID: id, To: app.Settings{Name: text}}
		default:
			event = app.SecretRotated{ID: id, SecretHash: text, OverlapSeconds: random.IntN(4)}
		}
		record(event)
		all = all.Evolve(event, domain.Stamp{Version: version, Time: projectiontest.TimeOf(version)})
		for _, id := range []string{"0", "1"} {
			found, err := queries.Find(t.Context(), "acme", id)
			if !errors.Is(err, app.ErrNotFound) {
				expect.NoError(t, err)
			}
			projectiontest.Equal(t, all[id], found)
		}
	}
}

func TestAuthenticate(t *testing.T) {
	queries, record := start(t)
	record(app.Created{ID: "web", Kind: app.Web, SecretHash: domain.HashSecret("expired")})
	record(app.SecretRotated{ID: "web", SecretHash: domain.HashSecret("right"), OverlapSeconds: 60})
	record(app.Created{ID: "spa", Kind: app.SPA})

	found, err := queries.Authenticate(t.Context(), "acme", "web", "right")
	expect.NoError(t, err)
	projectiontest.Equal(t, "web", found.ID)
	for _, wrong := range [][3]string{
		{"acme", "web", "expired"}, {"acme", "web", ""}, {"acme", "spa", ""}, {"acme", "spa", "right"},
		{"other", "web", "right"}, {"acme", "nobody", ""}, {"acme", "\x00", ""}, {"\xff", "web", "right"},
	} {
		if _, err := queries.Authenticate(t.Context(), wrong[0], wrong[1], wrong[2]); !errors.Is(err, apps.ErrBadSecret) {
			t.Errorf("%q gave %v", wrong, err)
		}
	}
}
