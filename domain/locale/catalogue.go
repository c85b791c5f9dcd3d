// Package locale holds the texts of mail and pages, and picks the language in which someone reads them.
//
// The built-in texts are in messages/LANGUAGE/SUBJECT.toml. English defines the keys and their {placeholders}.
package locale

import (
	"cmp"
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/language"
)

// English is the language that has every text.
const English = "en"

// Service is the placeholder for the tenant's name, which every text may use.
const Service = "service"

// Key names a text. A text that depends on a number has a key for each plural form, such as duration.days.one.
type Key string

// Values fills placeholders, by their names.
type Values map[string]string

// Catalogue holds texts of one language.
type Catalogue map[Key]string

// Texts holds catalogues by language tag.
type Texts map[string]Catalogue

//go:embed messages
var files embed.FS

var builtIn = sync.OnceValue(func() Texts {
	texts, err := load(files)
	if err != nil {
		panic(err)
	}
	return texts
})

func load(files fs.FS) (Texts, error) {
	names, err := fs.Glob(files, "messages/*/*.toml")
	if err != nil {
		return nil, err
	}
	texts := Texts{}
	for _, name := range names {
		var part Catalogue
		if _, err := toml.DecodeFS(files, name, &part); err != nil {
			return nil, fmt.Errorf("read %s: %w", name, err)
		}
		tag := path.Base(path.Dir(name))
		if texts[tag] == nil {
			texts[tag] = Catalogue{}
		}
		for key, text := range part {
			if _, taken := texts[tag][key]; taken {
				return nil, fmt.Errorf("%s repeats the key %s", name, key)
			}
			texts[tag][key] = text
		}
	}
	return texts, nil
}

// BuiltIn returns a copy of the built-in texts.
func BuiltIn() Texts {
	texts := Texts{}
	for tag, catalogue := range builtIn() {
		texts[tag] = maps.Clone(catalogue)
	}
	return texts
}

// Languages returns the tags of the built-in languages and of a tenant's own, in order.
func Languages(own Texts) []string {
	tags := slices.AppendSeq(slices.Collect(maps.Keys(builtIn())), maps.Keys(own))
	slices.Sort(tags)
	return slices.Compact(tags)
}

var pluralForms = []string{"zero", "one", "two", "few", "many", "other"}

// splitPlural returns the key without its plural form, and that form, which is empty if it has none.
func (k Key) splitPlural() (Key, string) {
	form := strings.TrimPrefix(path.Ext(string(k)), ".")
	if !slices.Contains(pluralForms, form) {
		return k, ""
	}
	return k[:len(k)-len(form)-1], form
}

var placeholder = regexp.MustCompile(`\{[^{}]*\}`)

func placeholdersIn(text string) []string {
	found := placeholder.FindAllString(text, -1)
	slices.Sort(found)
	return slices.Compact(found)
}

// InEnglish returns the key's built-in English text, which is empty for an unknown key.
// A plural form that English lacks has the text of the form "other".
func (k Key) InEnglish() string {
	english := builtIn()[English]
	if stem, form := k.splitPlural(); form != "" {
		return cmp.Or(english[k], english[stem+".other"])
	}
	return english[k]
}

// Placeholders returns those that a key's text may use, in their braces. It returns none for an unknown key.
func (k Key) Placeholders() []string {
	text := k.InEnglish()
	if text == "" {
		return nil
	}
	return placeholdersIn(text + "{" + Service + "}")
}

// Keys returns the keys that a language can have texts for, in order, with the plural forms that it has.
func Keys(tag string) (keys []Key) {
	forms := pluralFormsOf(language.Make(tag))
	for key := range builtIn()[English] {
		switch stem, form := key.splitPlural(); form {
		case "":
			keys = append(keys, key)
		case "other":
			for _, form := range forms {
				keys = append(keys, stem+"."+Key(form))
			}
		}
	}
	slices.Sort(keys)
	return keys
}

// pluralFormsOf tries the numbers that texts count up to, as go-i18n does not export its rules.
func pluralFormsOf(tag language.Tag) []string {
	const maxCount = 120
	echo := Catalogue{}
	for _, form := range pluralForms {
		echo[Key("form."+form)] = form
	}
	var p Printer
	p.addLanguage(tag, echo, nil)
	forms := []string{"other"}
	for n := range maxCount {
		forms = append(forms, p.find("form", n))
	}
	slices.Sort(forms)
	return slices.Compact(forms)
}
