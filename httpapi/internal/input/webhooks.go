package input

import (
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// WebhookPatch reads the settings of an endpoint, new or not.
func WebhookPatch(f *Fields) webhook.Patch {
	return webhook.Patch{
		URL:        Text(f, "url", webhook.ParseURL),
		EventTypes: Texts(f, "eventTypes", func(entries []string) (webhook.Filter, error) { return webhook.ParseFilter(entries, codec.Names()) }),
		Disabled:   Bool(f, "disabled"),
	}
}
