package clients

import (
	"fmt"
	"io"
	"time"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/ops/terminal"
)

type clientList struct {
	Clients []struct {
		ClientID, Name                                 string
		CreatedAt                                      time.Time
		TokenLifetimeSeconds, PartnerRequestsPerMinute int
	} `json:"clients"`
}

func (l clientList) print(out io.Writer) error {
	rows := [][]string{{"CLIENT", "NAME", "TOKEN LIFETIME", "RATE LIMIT", "CREATED"}}
	for _, c := range l.Clients {
		rows = append(rows, []string{
			c.ClientID, c.Name, duration(c.TokenLifetimeSeconds),
			rate(c.PartnerRequestsPerMinute, tenant.PartnerRequestsPerMinute.Window), c.CreatedAt.Format(time.RFC3339),
		})
	}
	return terminal.Table(out, rows...)
}

type keyList struct {
	Keys []struct {
		KeyID     string    `json:"keyId"`
		Scope     string    `json:"scope"`
		Label     string    `json:"label"`
		CreatedAt time.Time `json:"createdAt"`
	} `json:"keys"`
}

func (l keyList) print(out io.Writer) error {
	rows := [][]string{{"KEY", "SCOPE", "LABEL", "CREATED"}}
	for _, k := range l.Keys {
		rows = append(rows, []string{k.KeyID, k.Scope, k.Label, k.CreatedAt.Format(time.RFC3339)})
	}
	return terminal.Table(out, rows...)
}

// issuedKey is the reply to creating a client or a key. The first lacks the scope and the second
// the client, which the command fills in beforehand.
type issuedKey struct {
	ClientID     string `json:"clientId"`
	KeyID        string `json:"keyId"`
	Scope        string `json:"scope"`
	ClientSecret string `json:"clientSecret"`
}

func (k issuedKey) print(out io.Writer) error {
	rows := [][]string{{"Client", k.ClientID}, {"Key", k.KeyID}, {"Scope", k.Scope}, {"Secret", k.ClientSecret}}
	if err := terminal.Table(out, rows...); err != nil {
		return err
	}
	_, err := fmt.Fprintln(out, "\nKeep the secret now: it cannot be shown again.")
	return err
}
