package app

import "github.com/rollbook/rollbook/reactions/webhooks/courier"

// WebhookConfig says where webhooks may go.
type WebhookConfig struct {
	WebhookAllowNetworks   []string
	WebhookFollowRedirects bool
}

func (f WebhookConfig) courier() (*courier.Courier, error) {
	allowed, err := parseNetworks("--webhook-allow-networks", f.WebhookAllowNetworks)
	if err != nil {
		return nil, err
	}
	return courier.New(courier.Policy{Allowed: allowed, FollowRedirects: f.WebhookFollowRedirects}), nil
}
