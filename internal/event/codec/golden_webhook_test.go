package codec

import (
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("webhook.json", logOf("87fd4b5da6bc4a0f0c7a8382f197eafe74a760d35a660ca3ca55d86174a668ec",
	streamOf(streams.Webhooks("acme"),
		webhook.Created{ID: "hook-1", SealedSecret: []byte{0, 1, 255}, Settings: webhook.Settings{
			URL: "https://example.com/hook?a=1&b=Λ", EventTypes: webhook.Filter{"*"}, Disabled: true,
		}},
		webhook.Changed{ID: "hook-1", To: webhook.Settings{
			URL: "https://example.org/", EventTypes: webhook.Filter{"user.*", "session.started"}, Disabled: true,
		}},
		webhook.Deleted{ID: "hook-1"},
	),
))
