package clientsettings

import (
	"cmp"
	"encoding/json"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/ops/adminclient"
)

// Client is a tenant as the admin API shows it, by field.
type Client map[string]json.RawMessage

// shownFirst are the settings that lead the table. The rest follow in the order of their flags.
var shownFirst = []tenant.Setting{
	tenant.DisplayName, tenant.TokenLifetime, tenant.PartnerRequestsPerMinute,
	tenant.SelfSignUp, tenant.AnonymousAccounts, tenant.AccountTypes,
}

// Rows returns a table of the settings, each named by its flag.
func (c Client) Rows() ([][]string, error) {
	var id string
	var created time.Time
	err := cmp.Or(adminclient.Decode(c["clientId"], &id), adminclient.Decode(c["createdAt"], &created))
	if err != nil {
		return nil, err
	}
	table := [][]string{{"client", id}, {"created", created.Format(time.RFC3339)}}
	if string(c["suspended"]) == "true" {
		status := Status{Suspended: true}
		if deletion, started := c["deletion"]; started {
			if err := adminclient.Decode(deletion, &status.Deletion); err != nil {
				return nil, err
			}
		}
		table = append(table, []string{"status", status.Text()})
	}
	shown := map[string]bool{}
	for _, setting := range slices.Concat(shownFirst, tenant.AllSettings) {
		info := setting.Describe()
		if shown[info.Name] {
			continue
		}
		shown[info.Name] = true
		values, err := SyntaxOf(setting).format(c[info.Name])
		if err != nil {
			return nil, err
		}
		for _, value := range values {
			table = append(table, []string{info.Flag, value})
		}
	}
	return table, nil
}
