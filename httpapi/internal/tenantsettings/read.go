package tenantsettings

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

const maxSecretLength = 4096

// Read reads a change to the settings of a request's tenant, and seals the secrets in it.
func Read(f *input.Fields, services *commands.Services, r *rest.Request) (patch tenant.SettingsPatch) {
	for _, setting := range tenant.AllSettings {
		patch = append(patch, readSetting(f, setting, services, r))
	}
	return patch
}

func readSetting(
	f *input.Fields, setting tenant.Setting, services *commands.Services, r *rest.Request,
) tenant.SettingChange {
	doc := schema.Doc(setting.Describe().Description())
	switch s := setting.(type) {
	case tenant.Switch:
		return s.Change(input.Bool(f, s.Name, doc))
	case tenant.Number:
		return s.Change(input.Int(f, s.Name, s.Parse, doc, schema.Range(s.Min, s.Max)))
	case tenant.Lifetime:
		doc = schema.Doc(s.Description() + " In seconds.")
		return s.Change(input.Int(f, s.Name, s.Parse, doc, schema.Range(1, int(s.Max/time.Second))))
	case tenant.RateLimit:
		return s.Change(input.Int(f, s.Name, s.Parse, doc, schema.Min(0)))
	case tenant.KeyFile:
		seal := func(file []byte) (tenant.ServiceAccount, error) {
			return services.Tenants.SealServiceAccount(r.Tenant, file)
		}
		return s.Change(input.Raw(f, s.Name, seal, doc))
	case tenant.TextsSetting:
		return mergeTexts(s, input.Raw(f, s.Name, parseTextsPatch, doc))
	case tenant.Value[string]:
		return s.Change(input.Text(f, s.Name, s.Parse, doc, limit(schema.MaxLength, s.MaxLength)))
	case tenant.Value[[]string]:
		return s.Change(input.Texts(f, s.Name, s.Parse, doc, limit(schema.MaxItems, s.MaxLength)))
	case tenant.Value[[]account.Definition]:
		return s.Change(input.Objects(f, s.Name, readAccountType, s.Parse, doc, limit(schema.MaxItems, s.MaxLength)))
	case tenant.Value[[]tenant.Issuer]:
		read := func(f *input.Fields) tenant.Issuer { return readIssuer(f, services, r) }
		return s.Change(input.Objects(f, s.Name, read, s.Parse, doc, limit(schema.MaxItems, s.MaxLength)))
	}
	panic(fmt.Sprintf("no reader for a setting of type %T", setting))
}

func parseTextsPatch(object []byte) (locale.Patch, error) {
	var patch locale.Patch
	if json.Unmarshal(object, &patch) != nil {
		return nil, errors.New(`must hold strings by language and key, such as {"fr": {"field.email": "Courriel"}}`)
	}
	return locale.ParsePatch(patch)
}

func mergeTexts(s tenant.TextsSetting, change domain.Change[locale.Patch]) tenant.SettingChange {
	// The empty patch changes nothing, so nil is left only where the field was null.
	if patch := change.Apply(locale.Patch{}); patch != nil {
		return s.Merge(patch)
	}
	return s.Reset()
}

// limit documents a limit, unless it is zero.
func limit(option func(int) schema.Option, n int) schema.Option {
	if n == 0 {
		return func(*schema.Schema) {}
	}
	return option(n)
}

func readAccountType(f *input.Fields) account.Definition {
	f.Describe(schema.Named("AccountType"))
	return account.Definition{
		Name: input.Required(f, "name", account.ParseWord[account.Type]),
		SignsIn: input.Bool(f, "signsIn",
			schema.Doc("True for people, false for accounts that are reached through access.")).Value(),
	}
}

func readIssuer(f *input.Fields, services *commands.Services, r *rest.Request) tenant.Issuer {
	f.Describe(schema.Named("Issuer"))
	issuer := tenant.Issuer{
		URL: input.Required(f, "issuer", tenant.ParseIssuerURL,
			schema.Doc("The iss of its ID tokens. "+
				"For all directories of Entra ID, its /common/v2.0 or its template with {tenantid}.")),
		Audience: input.Required(f, "audience", tenant.ParseAudience),
		KeysURL:  input.Text(f, "jwksUrl", tenant.ParseIssuerURL, schema.Doc("Found by discovery if absent.")).Value(),
		Domains: input.Texts(f, "domains", tenant.ParseDomains,
			schema.MaxItems(100), schema.Doc("The email domains that it may vouch for, or * for any. "+
				"Its other emails count as unverified.")).Value(),
		Name: input.Text(f, "name", tenant.ParseLabel,
			schema.Doc("Makes it a button on the hosted pages, which needs a clientSecret.")).Value(),
		Apple: tenant.AppleKey{
			TeamID: input.Text(f, "teamId", tenant.ParseAppleID, schema.Doc("For Apple: the developer team.")).Value(),
			KeyID:  input.Text(f, "keyId", tenant.ParseAppleID, schema.Doc("For Apple: the key in clientSecret.")).Value(),
		},
		Required: input.Bool(f, "required", schema.Doc("Emails at its named domains sign in nowhere else.")).Value(),
	}
	seal := func(text string) ([]byte, error) {
		secret, err := domain.ParseText(text, maxSecretLength)
		if err != nil || secret == "" {
			return nil, cmp.Or(err, errors.New("must not be empty"))
		}
		return services.Tenants.SealIssuerSecret(r.Tenant, issuer, secret)
	}
	issuer.SealedSecret = input.Text(f, "clientSecret", seal, schema.MaxLength(maxSecretLength),
		schema.Doc("Never shown, and kept if it is left out. For Apple, the content of the .p8 file.")).Value()
	return issuer
}
