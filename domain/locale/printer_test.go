package locale

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestTheFirstWishThatCanBeMetDecides(t *testing.T) {
	own := Texts{"pt-BR": {"field.email": "E-mail"}, "fr-CA": {"field.email": "Courriel"}}
	for _, test := range []struct {
		wanted []string
		want   string
	}{
		{nil, "de"},
		{[]string{"es", "fr"}, "es"},
		{[]string{"", "ja", "fr"}, "fr"},
		{[]string{"ja, fr;q=0.5, es-MX;q=0.8"}, "es"},
		{[]string{"en-GB,fr;q=0.9"}, "en"},
		{[]string{"fr;q=0"}, "de"},
		{[]string{"fr-CA"}, "fr-CA"},
		{[]string{"fr-BE"}, "fr"},
		{[]string{"pt"}, "pt-BR"},
		{[]string{"sw", "gl", "*", "und", ";;;"}, "de"},
		{[]string{strings.Repeat("fr,", 1000)}, "de"},
	} {
		if got := (Config{Default: "de", Own: own}).Printer(test.wanted...).Language(); got != test.want {
			t.Errorf("%.40q gives %s, want %s", test.wanted, got, test.want)
		}
	}
}

func TestAMissingTextComesFromTheBaseAndThenTheDefaultLanguage(t *testing.T) {
	config := Config{Default: "de", Own: Texts{"fr-CA": {"field.email": "Courriel"}, "ar": {"field.email": "بريد"}}}
	for tag, want := range map[string]string{"fr-CA": "Courriel Mot de passe ltr", "ar": "بريد Passwort rtl"} {
		p := config.Printer(tag)
		if got := p.Text("field.email", nil) + " " + p.Text("field.password", nil) + " " + p.Direction(); got != want {
			t.Errorf("%s gives %q, want %q", tag, got, want)
		}
	}
}

func TestPluralsFollowTheLanguage(t *testing.T) {
	p := Config{Own: Texts{"pl": {
		"duration.minutes.one": "minutę", "duration.minutes.few": "{count} minuty", "duration.minutes.other": "{count} minut",
	}}}.Printer("pl")
	for minutes, want := range map[int]string{1: "minutę", 22: "22 minuty", 15: "15 minut"} {
		if got := p.Duration(time.Duration(minutes) * time.Minute); got != want || p.Err() != nil {
			t.Errorf("got %q and %v, want %q", got, p.Err(), want)
		}
	}
	if !slices.Contains(Keys("pl"), "duration.days.few") || slices.Contains(Keys("ja"), "duration.days.one") {
		t.Error("Polish must have the form few, and Japanese only other")
	}
}

func TestValuesAreNotExpandedAndMissingOnesAreReported(t *testing.T) {
	p := Config{Service: "Acme"}.Printer()
	if got := p.Text("page.join.title", Values{"organisation": "{service} {{.}}"}); got != "Join {service} {{.}}" {
		t.Error(got)
	}
	for _, key := range []Key{"page.join.title", "no.such.key"} {
		p := Config{}.Printer()
		if p.Text(key, nil); p.Err() == nil {
			t.Errorf("%s with no values gave no error", key)
		}
	}
}

func TestBadTextsAreRefusedByName(t *testing.T) {
	many, large := Texts{}, Texts{}
	for i := range MaxLanguages + 1 {
		many[fmt.Sprint("en-x-", i)] = Catalogue{"field.email": "x"}
	}
	for _, tag := range Languages(nil) {
		large[tag] = Catalogue{}
		for _, key := range Keys(tag) {
			large[tag][key] = strings.Repeat("é", MaxTextLength)
		}
	}
	for want, texts := range map[string]Texts{
		"field.mail in fr, which is not a known key": {"fr": {"field.mail": "x"}},
		"unknown placeholder {email}":                {"fr": {"field.email": "{email}"}},
		"unknown placeholder {.Link}":                {"fr": {"field.email": "{{.Link}}"}},
		"belongs to no placeholder":                  {"fr": {"field.email": "{service"}},
		"one line":                                   {"fr": {"mail.code.subject": "a\r\nBcc: b"}},
		"blank":                                      {"fr": {"field.email": " "}},
		"1000 characters":                            {"fr": {"field.email": strings.Repeat("x", 1001)}},
		"needs duration.days.other":                  {"it": {"duration.days.one": "un giorno"}},
		"20 languages":                               many,
		"256 KiB":                                    large,
	} {
		if err := texts.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzAnAcceptedTextIsPrinted(f *testing.F) {
	f.Add("it", "Ciao {service}, {organisation}", "it-IT,en;q=0.5")
	f.Add("zh-Hant", "<b>%s</b>", "zh")
	f.Fuzz(func(t *testing.T, given, text, header string) {
		const key = "page.join.title"
		tag, err := ParseLanguage(given)
		if err != nil || Key(key).CheckText(text) != nil {
			return
		}
		p := Config{Service: "a", Own: Texts{tag: {key: text}}}.Printer(header, tag)
		if got := p.Text(key, Values{"organisation": "b"}); got == "" || strings.ContainsAny(got, "{}") || p.Err() != nil {
			t.Errorf("got %q and %v", got, p.Err())
		}
	})
}
