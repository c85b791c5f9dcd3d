package locale

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/nicksnyder/go-i18n/v2/i18n"
	"github.com/nicksnyder/go-i18n/v2/i18n/template"
	"golang.org/x/text/language"
)

// Printer gives the texts of one mail or page, in one language. It is not safe for concurrent use.
type Printer struct {
	tag     language.Tag
	service string
	// localizers are asked in turn. The last is English.
	localizers []*i18n.Localizer
	err        error
}

// Config is what a tenant has set.
type Config struct {
	// Service fills {service}.
	Service string
	// Default is the language of readers who want none that is on offer. It may be empty.
	Default string
	Own     Texts
}

// Printer returns a Printer for a reader. Each of wanted is a language tag or an Accept-Language header,
// and the first that names a language on offer decides. Empty and malformed ones are passed over.
func (c Config) Printer(wanted ...string) *Printer {
	offered := Languages(c.Own)
	fallback := match(offered, []string{c.Default}, English)
	chosen := match(offered, wanted, fallback)
	p := &Printer{tag: language.Make(chosen), service: c.Service}
	base, _ := p.tag.Base()
	for _, tag := range slices.Compact([]string{chosen, base.String(), fallback, English}) {
		if slices.Contains(offered, tag) {
			p.addLanguage(language.Make(tag), builtIn()[tag], c.Own[tag])
		}
	}
	return p
}

// Offer reports whether a language is built in or among the texts.
func (t Texts) Offer(tag string) bool { return match(Languages(t), []string{tag}, "") != "" }

// maxWantedBytes bounds the work that an Accept-Language header can cause.
const maxWantedBytes = 1024

func match(offered, wanted []string, fallback string) string {
	tags := make([]language.Tag, len(offered))
	for i, tag := range offered {
		tags[i] = language.Make(tag)
	}
	matcher := language.NewMatcher(tags)
	for _, list := range wanted {
		if len(list) > maxWantedBytes {
			continue
		}
		preferred, _, _ := language.ParseAcceptLanguage(list) // A malformed list gives no tags.
		for _, tag := range preferred {
			_, i, confidence := matcher.Match(tag)
			// The matcher also offers what speakers of a language often understand, which the reader did not ask for.
			if confidence > language.No && sameLanguage(tag, tags[i]) {
				return offered[i]
			}
		}
	}
	return fallback
}

func sameLanguage(a, b language.Tag) bool {
	baseA, _ := a.Base()
	baseB, _ := b.Base()
	return baseA == baseB && !a.IsRoot()
}

func (p *Printer) addLanguage(tag language.Tag, standard, own Catalogue) {
	merged := Catalogue{}
	maps.Copy(merged, standard)
	maps.Copy(merged, own)
	var messages []*i18n.Message
	for key, text := range merged {
		switch stem, form := key.splitPlural(); form {
		case "":
			messages = append(messages, &i18n.Message{ID: string(key), Other: text})
		case "other":
			messages = append(messages, &i18n.Message{
				ID: string(stem), Zero: merged[stem+".zero"], One: merged[stem+".one"], Two: merged[stem+".two"],
				Few: merged[stem+".few"], Many: merged[stem+".many"], Other: text,
			})
		}
	}
	bundle := i18n.NewBundle(tag)
	if err := bundle.AddMessages(tag, messages...); err != nil {
		p.err = err
	}
	p.localizers = append(p.localizers, i18n.NewLocalizer(bundle))
}

// Language returns the tag of the chosen language.
func (p *Printer) Language() string { return p.tag.String() }

// Direction returns rtl or ltr, for HTML's dir attribute.
func (p *Printer) Direction() string {
	script, _ := p.tag.Script()
	if slices.Contains([]string{"Arab", "Hebr", "Thaa", "Syrc", "Nkoo", "Adlm"}, script.String()) {
		return "rtl"
	}
	return "ltr"
}

// Err reports a text that was asked for and does not exist, or a placeholder that had no value.
func (p *Printer) Err() error { return p.err }

// Text returns a text with its placeholders filled. The empty key has the empty text.
func (p *Printer) Text(key Key, values Values) string {
	if key == "" {
		return ""
	}
	return p.fill(p.find(key, nil), values)
}

// Count returns the plural form of a text that suits n, which fills {count}.
func (p *Printer) Count(key Key, n int) string {
	return p.fill(p.find(key, n), Values{"count": strconv.Itoa(n)})
}

// Duration rounds down, so that it never promises more time than there is.
func (p *Printer) Duration(d time.Duration) string {
	const day = 24 * time.Hour
	switch {
	case d >= 2*day:
		return p.Count("duration.days", int(d/day))
	case d >= 2*time.Hour || d == time.Hour:
		return p.Count("duration.hours", int(d/time.Hour))
	case d >= time.Minute:
		return p.Count("duration.minutes", int(d/time.Minute))
	}
	return p.Count("duration.seconds", int(d/time.Second))
}

func (p *Printer) find(key Key, count any) string {
	// The identity parser keeps go-i18n from running a tenant's text as a template.
	config := &i18n.LocalizeConfig{MessageID: string(key), PluralCount: count, TemplateParser: template.IdentityParser{}}
	for _, localizer := range p.localizers {
		// For a missing plural form, an error comes together with the form "other", which will do.
		if text, _ := localizer.Localize(config); text != "" {
			return text
		}
	}
	p.err = fmt.Errorf("there is no text %s", key)
	return ""
}

// fill makes one pass, so that braces in a value stay as they are.
func (p *Printer) fill(text string, values Values) string {
	return placeholder.ReplaceAllStringFunc(text, func(found string) string {
		name := found[1 : len(found)-1]
		if name == Service {
			return p.service
		}
		value, given := values[name]
		if !given {
			p.err = fmt.Errorf("there is no value for %s", found)
		}
		return value
	})
}
