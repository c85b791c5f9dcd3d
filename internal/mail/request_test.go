package mail

import (
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
)

func sample(kind Kind) Request {
	return Request{
		Kind: kind, Tenant: "acme", To: "ada@example.com", Settings: tenant.Settings{Name: "Acme"},
		Link: "https://acme.example/go?a=1&token=x", Code: "042917", Lifetime: 15 * time.Minute,
	}
}

func written(t *testing.T, l Request) Message {
	t.Helper()
	m, err := l.render(time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestEachKindHasItsOwnWordsAndItsSecret(t *testing.T) {
	subjects := map[string]bool{}
	for _, kind := range []Kind{SignUp, VerifyEmail, ResetWeb, ResetApp, Code} {
		m := written(t, sample(kind))
		text, html := "\nhttps://acme.example/go?a=1&token=x\n", `href="https://acme.example/go?a=1&amp;token=x"`
		if kind == Code {
			text, html = "\n042917\n", ">042917<"
		}
		if !strings.Contains(m.Text, text) || !strings.Contains(m.HTML, html) || !strings.Contains(m.Text, "15 minutes") {
			t.Errorf("%s lacks its secret or its lifetime:\n%s\n%s", kind, m.Text, m.HTML)
		}
		if subjects[m.Subject] || !strings.Contains(m.Subject, "Acme") {
			t.Errorf("%s has the subject %q", kind, m.Subject)
		}
		subjects[m.Subject] = true
	}
}

func TestNamesAndLinksStayTextInHTML(t *testing.T) {
	l := sample(ResetApp)
	l.Settings.Name, l.Link = `<b>100%s</b>`, `acme://reset?t="><b>`
	m := written(t, l)
	if strings.Contains(m.HTML, "<b>") || !strings.Contains(m.HTML, "&lt;b&gt;100%s&lt;/b&gt;") ||
		!strings.Contains(m.HTML, `href="acme://reset?t=%22%3e%3cb%3e"`) {
		t.Error(m.HTML)
	}
}

func TestAFaultyRequestIsRefused(t *testing.T) {
	for i, test := range []struct {
		spoil func(*Request)
		want  string
	}{
		{func(l *Request) { l.Kind = "other" }, "no such kind"},
		{func(l *Request) { l.To += "\r\nBcc: x@example.com" }, "its recipient"},
		{func(l *Request) { l.Settings.Site.MailFrom = "a@example.com\r\nBcc: x@example.com" }, "its sender"},
		{func(l *Request) { l.Link = "/relative" }, "needs a link"},
		{func(l *Request) { l.Link = "JavaScript:alert(1)" }, "needs a link"},
		{func(l *Request) { l.Kind, l.Code = Code, "" }, "needs a code"},
		{func(l *Request) { l.Lifetime = 0 }, "needs a lifetime"},
	} {
		l := sample(SignUp)
		test.spoil(&l)
		if _, err := l.render(time.Now()); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("row %d: got %v, want %q", i, err, test.want)
		}
	}
}

func TestLifetimesInWords(t *testing.T) {
	for d, want := range map[time.Duration]string{
		30 * time.Second: "30 seconds", time.Minute: "1 minute", time.Hour: "1 hour",
		90 * time.Minute: "90 minutes", 24 * time.Hour: "24 hours", 71 * time.Hour: "2 days",
	} {
		if got := (locale.Config{}).Printer().Duration(d); got != want {
			t.Errorf("%s is %q, want %q", d, got, want)
		}
	}
}

func TestEachKindRendersInEachLanguage(t *testing.T) {
	for _, kind := range Kinds() {
		subjects := map[string]bool{}
		for _, tag := range locale.Languages(nil) {
			m, err := Preview("acme", tenant.Settings{}, kind, tag)
			if err != nil || subjects[m.Subject] || !strings.Contains(m.HTML, `<html lang="`+tag+`"`) {
				t.Errorf("%s in %s: %v\n%s", kind, tag, err, m.HTML)
			}
			subjects[m.Subject] = true
		}
	}
}
