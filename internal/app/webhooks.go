package app

import "github.com/rollbook/rollbook/reactions/webhooks/courier"

// WebhookFlags say where webhooks may go.
type WebhookFlags struct {
	WebhookAllowNetworks   []string `placeholder:"CIDR" help:"Let webhooks reach these networks or addresses, though they are not public."`
	WebhookFollowRedirects bool     `help:"Let webhooks follow redirects."`
}

func (f WebhookFlags) courier() (*courier.Courier, error) {
	allowed, err := parseNetworks("--webhook-allow-networks", f.WebhookAllowNetworks)
	if err != nil {
		return nil, err
	}
	return courier.New(courier.Policy{Allowed: allowed, FollowRedirects: f.WebhookFollowRedirects}), nil
}
