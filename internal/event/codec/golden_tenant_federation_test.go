package codec

import (
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("tenant_federation.json", logOf("7052e1c1bd18dbfc8abdfe714eb4cb3fe0ef8892de649850d330daaffc730b6b",
	streamOf(streams.Tenant("acme"), tenant.Created{}, tenant.SettingsChanged{To: tenant.Settings{
		Trust: tenant.Trust{Issuers: []tenant.Issuer{{
			URL: "https://issuer.example.com", Audience: "app", Domains: []string{"example.com"},
			Name: "Example", SealedSecret: []byte("sealed"), Required: true,
			Apple: tenant.AppleKey{TeamID: "TEAM567890", KeyID: "KEY4567890"},
		}}},
	}}),
))
