package console

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// editTexts edits a tenant's own texts in the language that the query names, which may be a new one.
func (a API) editTexts(r *rest.Request) (dialog, error) {
	t, err := a.Queries.Tenants.Get(r.Context(), r.Caller, r.Tenant)
	if err != nil {
		return dialog{}, err
	}
	tag, err := locale.ParseLanguage(cmp.Or(r.URL.Query().Get("language"), locale.English))
	if err != nil {
		return dialog{}, domain.Invalid("language", err.Error())
	}
	stored := freeform.Object{}
	for key, text := range t.Settings.Brand.Texts[tag] {
		stored[textFieldName(key)] = text
	}
	back := href(r, "previews") + "?language=" + url.QueryEscape(tag)
	keys := locale.Keys(tag)
	return dialog{
		head:     top(previewsSection).below(back, "Texts ("+tag+")"),
		Intro:    "Type a text to replace the one below its field, and clear it to go back. Texts are plain, with no HTML.",
		Sections: textSections(tag, keys), Button: "Save changes", Back: back, stored: stored,
		save: func(body []byte) (rest.Reply, error) {
			changes, err := readTextChanges(body, keys)
			if err == nil {
				patch := tenant.SettingsPatch{tenant.Texts.Merge(locale.Patch{tag: changes})}
				_, _, err = a.Commands.Tenants.Configure(r.Context(), r.Command(), patch)
			}
			return rest.Redirect(back + "&done=saved"), err
		},
	}, nil
}

// textFieldName avoids dots, which in a field's name stand for nesting.
func textFieldName(key locale.Key) string { return strings.ReplaceAll(string(key), ".", "_") }

func textSections(tag string, keys []locale.Key) (sections []section) {
	builtIn := locale.BuiltIn()
	base, _, _ := strings.Cut(tag, "-")
	bySubject := map[string][]field{}
	for _, key := range keys {
		subject, _, _ := strings.Cut(string(key), ".")
		bySubject[subject] = append(bySubject[subject], field{
			Name: textFieldName(key), Label: string(key), Wide: true,
			Hint: cmp.Or(builtIn[base][key], key.InEnglish()),
		})
	}
	for _, subject := range slices.Sorted(maps.Keys(bySubject)) {
		sections = append(sections, section{Title: subject, Fields: bySubject[subject]})
	}
	return sections
}

// readTextChanges checks each text by itself, so that a problem shows beside its field.
func readTextChanges(body []byte, keys []locale.Key) (map[locale.Key]*string, error) {
	var edited map[string]*string
	if err := json.Unmarshal(body, &edited); err != nil {
		return nil, err
	}
	changes, problems := map[locale.Key]*string{}, domain.Problems{}
	for _, key := range keys {
		text, changed := edited[textFieldName(key)]
		if !changed {
			continue
		}
		if changes[key] = text; text == nil {
			continue
		}
		if err := key.CheckText(*text); err != nil {
			problems.Add(textFieldName(key), err.Error())
		}
	}
	return changes, problems.Err()
}
