package codec

import (
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("app.json", logOf("95feebb4ad2738d27c0558361cb8314eb58f2c91b8918bbc8b73d9754c161696",
	streamOf(streams.Apps("acme"),
		app.Created{ID: "app-1", Kind: app.Web, SecretHash: "0a1b", Settings: app.Settings{
			Name:                   "Λ dashboard",
			RedirectURIs:           []string{"https://example.com/callback?a=1&b=2"},
			PostLogoutRedirectURIs: []string{"https://example.com/"},
		}},
		app.Changed{ID: "app-1", To: app.Settings{
			Name:                   "Dashboard",
			RedirectURIs:           []string{"https://example.org/callback", "http://localhost:3000/callback"},
			PostLogoutRedirectURIs: []string{"https://example.org/"},
		}},
		app.SecretRotated{ID: "app-1", SecretHash: "2c3d", OverlapSeconds: 3600},
		app.OldSecretsRevoked{ID: "app-1"},
		app.Deleted{ID: "app-1"},
	),
))
