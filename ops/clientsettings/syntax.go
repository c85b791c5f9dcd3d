// Package clientsettings is the text form of tenant.AllSettings, as flags take it and tables show it.
package clientsettings

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/ops/adminclient"
)

// Syntax is how one type of setting is typed and printed.
type Syntax struct {
	// Type parses a flag, and marshals to the JSON of the admin API. Its zero value stands for no flag.
	Type reflect.Type
	// Placeholder stands for a value, unless the setting has a placeholder of its own.
	Placeholder string
	// Repeated says that a list takes one flag for each item, because its items hold commas.
	Repeated bool
	// format turns the JSON of the admin API into the values of the setting's rows.
	format func(json.RawMessage) ([]string, error)
}

// SyntaxOf returns the syntax of a setting.
func SyntaxOf(setting tenant.Setting) Syntax {
	switch s := setting.(type) {
	case tenant.Switch:
		return Syntax{Type: reflect.TypeFor[*bool](), format: oneRow(strconv.FormatBool)}
	case tenant.Number:
		return Syntax{Type: reflect.TypeFor[*int](), Placeholder: "N", format: oneRow(strconv.Itoa)}
	case tenant.Lifetime:
		return Syntax{Type: reflect.TypeFor[*seconds](), Placeholder: "DURATION", format: oneRow(Duration)}
	case tenant.RateLimit:
		format := func(requests int) string { return Rate(requests, s.Window) }
		return Syntax{Type: reflect.TypeFor[*int](), Placeholder: "N", format: oneRow(format)}
	case tenant.KeyFile:
		format := func(account struct{ ClientEmail string }) string { return account.ClientEmail }
		return Syntax{Type: reflect.TypeFor[*jsonFile](), format: oneRow(format)}
	case tenant.TextsSetting:
		return Syntax{Type: reflect.TypeFor[*jsonFile](), format: oneRow(countTexts)}
	case tenant.Value[string]:
		return Syntax{Type: reflect.TypeFor[*text](), format: oneRow(func(s string) string { return s })}
	case tenant.Value[[]string]:
		return Syntax{Type: reflect.TypeFor[[]string](), format: oneRow(commaSeparated[string])}
	case tenant.Value[[]account.Definition]:
		return Syntax{Type: reflect.TypeFor[[]accountTypeFlag](), format: oneRow(commaSeparated[accountType])}
	case tenant.Value[[]tenant.Issuer]:
		return Syntax{Type: reflect.TypeFor[[]issuerFlag](), Repeated: true, format: rows(texts[issuer])}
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

func countTexts(texts locale.Texts) string {
	var counts []string
	for _, tag := range slices.Sorted(maps.Keys(texts)) {
		counts = append(counts, fmt.Sprintf("%d in %s", len(texts[tag]), tag))
	}
	return strings.Join(counts, ", ")
}

// Duration formats a lifetime.
func Duration(seconds int) string { return (time.Duration(seconds) * time.Second).String() }

// Rate formats a rate limit.
func Rate(requests int, window time.Duration) string {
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
