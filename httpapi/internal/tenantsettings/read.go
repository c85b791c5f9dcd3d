package tenantsettings

import (
	"fmt"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/input"
)

// Read reads a change to a tenant's settings. The commands seal the key of a service account.
func Read(body []byte, c *commands.Services, tenantID string) (tenant.SettingsPatch, error) {
	seal := func(file []byte) (tenant.ServiceAccount, error) { return c.Tenants.SealServiceAccount(tenantID, file) }
	return input.Read(body, func(f *input.Fields) (patch tenant.SettingsPatch) {
		for _, setting := range tenant.AllSettings {
			patch = append(patch, readSetting(f, setting, seal))
		}
		return patch
	})
}

func readSetting(
	f *input.Fields, setting tenant.Setting, seal func(file []byte) (tenant.ServiceAccount, error),
) tenant.SettingChange {
	switch s := setting.(type) {
	case tenant.Switch:
		return s.Change(input.Bool(f, s.Name))
	case tenant.Lifetime:
		return s.Change(input.Int(f, s.Name, s.Parse))
	case tenant.RateLimit:
		return s.Change(input.Int(f, s.Name, s.Parse))
	case tenant.KeyFile:
		return s.Change(input.Raw(f, s.Name, seal))
	case tenant.Value[string]:
		return s.Change(input.Text(f, s.Name, s.Parse))
	case tenant.Value[[]string]:
		return s.Change(input.Texts(f, s.Name, s.Parse))
	case tenant.Value[[]account.Definition]:
		return s.Change(input.Objects(f, s.Name, readAccountType, s.Parse))
	case tenant.Value[[]tenant.Issuer]:
		return s.Change(input.Objects(f, s.Name, readIssuer, s.Parse))
	}
	panic(fmt.Sprintf("no reader for a setting of type %T", setting))
}

func readAccountType(f *input.Fields) account.Definition {
	return account.Definition{
		Name:    input.Required(f, "name", account.ParseWord[account.Type]),
		SignsIn: input.Bool(f, "signsIn").Value(),
	}
}

func readIssuer(f *input.Fields) tenant.Issuer {
	return tenant.Issuer{
		URL:      input.Required(f, "issuer", tenant.ParseIssuerURL),
		Audience: input.Required(f, "audience", tenant.ParseAudience),
		KeysURL:  input.Text(f, "jwksUrl", tenant.ParseIssuerURL).Value(),
		Domains:  input.Texts(f, "domains", tenant.ParseDomains).Value(),
	}
}
