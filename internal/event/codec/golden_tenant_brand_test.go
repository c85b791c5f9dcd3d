package codec

import (
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("tenant_brand.json", logOf("b52090261bd4ccd41b44ad4e9b4a01714d813ecb855d58013259c355587109cb",
	streamOf(streams.Tenant("acme"),
		tenant.SettingsChanged{To: tenant.Settings{Brand: tenant.Brand{
			LogoURL: "https://example.com/logo.png", Color: "#0a7d55", Language: "it",
			Texts: locale.Texts{"it": {"field.email": "Posta"}},
		}}},
	),
))
