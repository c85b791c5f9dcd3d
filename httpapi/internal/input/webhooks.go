package input

import (
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// WebhookPatch reads the settings of an endpoint, new or not.
func WebhookPatch(f *Fields) webhook.Patch {
	return webhook.Patch{
		URL: Text(f, "url", webhook.ParseURL,
			schema.MaxLength(2000), schema.Doc("An https or http URL, with no user or password.")),
		EventTypes: Texts(f, "eventTypes", parseEventTypes,
			schema.MinItems(1), schema.Doc("Types, such as user.created, user.* or *. The default is all.")),
		Disabled: Bool(f, "disabled"),
	}
}

func parseEventTypes(entries []string) (webhook.Filter, error) {
	return webhook.ParseFilter(entries, codec.Names())
}
