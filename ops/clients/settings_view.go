package clients

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
)

// syntax is how one type of setting is typed and printed on the command line.
type syntax struct {
	// flagType parses the flag, and marshals to the JSON of the admin API.
	flagType                     reflect.Type
	tag, placeholder, helpSuffix string
	// format turns the JSON of the admin API into the values of the setting's rows.
	format func(json.RawMessage) ([]string, error)
}

func syntaxOf(setting tenant.Setting) syntax {
	switch s := setting.(type) {
	case tenant.Switch:
		return syntax{flagType: reflect.TypeFor[*bool](), tag: `negatable:""`, format: oneRow(strconv.FormatBool)}
	case tenant.Lifetime:
		return syntax{flagType: reflect.TypeFor[*seconds](), placeholder: "DURATION", format: oneRow(duration)}
	case tenant.RateLimit:
		format := func(requests int) string { return rate(requests, s.Window) }
		return syntax{flagType: reflect.TypeFor[*int](), placeholder: "N", format: oneRow(format)}
	case tenant.KeyFile:
		format := func(account struct{ ClientEmail string }) string { return account.ClientEmail }
		return syntax{flagType: reflect.TypeFor[*jsonFile](), format: oneRow(format)}
	case tenant.Value[string]:
		return syntax{flagType: reflect.TypeFor[*text](), format: oneRow(func(s string) string { return s })}
	case tenant.Value[[]string]:
		return syntax{flagType: reflect.TypeFor[[]string](), format: oneRow(commaSeparated[string])}
	case tenant.Value[[]account.Definition]:
		return syntax{flagType: reflect.TypeFor[[]accountTypeFlag](), format: oneRow(commaSeparated[accountType])}
	case tenant.Value[[]tenant.Issuer]:
		return syntax{
			flagType: reflect.TypeFor[[]issuerFlag](), tag: `sep:"none"`, helpSuffix: " Repeat it to give the whole list.",
			format: rows(texts[issuer]),
		}
	}
	panic(fmt.Sprintf("no flag for a setting of type %T", setting))
}

// rows decodes a field for format. A field that the reply leaves out is the zero T.
func rows[T any](format func(T) []string) func(json.RawMessage) ([]string, error) {
	return func(field json.RawMessage) ([]string, error) {
		var value T
		if field != nil {
			if err := adminclient.Decode(field, &value); err != nil {
				return nil, err
			}
		}
		return format(value), nil
	}
}

func oneRow[T any](format func(T) string) func(json.RawMessage) ([]string, error) {
	return rows(func(value T) []string { return []string{format(value)} })
}

func texts[T any](items []T) (all []string) {
	for _, item := range items {
		all = append(all, fmt.Sprint(item))
	}
	return all
}

func commaSeparated[T any](items []T) string { return strings.Join(texts(items), ",") }

func duration(seconds int) string { return (time.Duration(seconds) * time.Second).String() }

func rate(requests int, window time.Duration) string {
	switch {
	case requests == 0:
		return "no limit"
	case window == time.Hour:
		return fmt.Sprintf("%d/h", requests)
	case window == time.Minute:
		return fmt.Sprintf("%d/min", requests)
	}
	return fmt.Sprintf("%d/%gmin", requests, window.Minutes())
}

// client is a tenant as the admin API shows it, by field.
type client map[string]json.RawMessage

// shownFirst are the settings that lead the table. The rest follow in the order of their flags.
var shownFirst = []tenant.Setting{
	tenant.DisplayName, tenant.TokenLifetime, tenant.PartnerRequestsPerMinute,
	tenant.SelfSignUp, tenant.AnonymousAccounts, tenant.AccountTypes,
}

// print names each setting by its flag.
func (c client) print(out io.Writer) error {
	var id string
	var created time.Time
	if err := errors.Join(adminclient.Decode(c["clientId"], &id), adminclient.Decode(c["createdAt"], &created)); err != nil {
		return err
	}
	table := [][]string{{"client", id}, {"created", created.Format(time.RFC3339)}}
	shown := map[string]bool{}
	for _, setting := range slices.Concat(shownFirst, tenant.AllSettings) {
		info := setting.Describe()
		if shown[info.Name] {
			continue
		}
		shown[info.Name] = true
		values, err := syntaxOf(setting).format(c[info.Name])
		if err != nil {
			return err
		}
		for _, value := range values {
			table = append(table, []string{info.Flag, value})
		}
	}
	return terminal.Table(out, table...)
}
