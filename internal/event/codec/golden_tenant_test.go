package codec

import (
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("tenant.json", logOf("4f6e08eacad45cb1e6e2df08f6e8c9e9d9e7d3683a0c46dd31f79cc676b086a7",
	streamOf(streams.Tenant("acme"), tenant.Created{}, tenant.SettingsChanged{To: tenant.Settings{
		Trust: tenant.Trust{Issuers: []tenant.Issuer{
			{URL: "https://issuer.example.com", Audience: "app", Domains: []string{"example.com", "example.org"}},
		}},
	}}),
))
