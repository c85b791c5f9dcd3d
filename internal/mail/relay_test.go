package mail

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

const operator = "post@rollbook.example"

func TestURLsChooseThePortAndTheProtection(t *testing.T) {
	for url, want := range map[string]string{
		"smtp://mail.example":                 "mail.example:587 with STARTTLS",
		"smtps://u:s3cret@mail.example/":      "mail.example:465 with TLS",
		"smtp://mail.example:25?starttls=off": "mail.example:25 without TLS",
		"smtp://localhost:25":                 "localhost:25 without TLS",
		"smtp://[::1]:25":                     "[::1]:25 without TLS",
		"smtp://127.0.0.1?starttls=on":        "127.0.0.1:587 with STARTTLS",
		"smtp://127.0.0.1.example":            "127.0.0.1.example:587 with STARTTLS",
	} {
		if r, err := NewRelay(RelayConfig{URL: url, From: operator}); err != nil || r.String() != want {
			t.Errorf("%s gives %v, %v; want %s", url, r, err, want)
		}
	}
}

func TestABadConfigurationIsExplainedWithoutThePassword(t *testing.T) {
	for c, want := range map[RelayConfig]string{
		{URL: "mail.example:587"}:                                                   "is not valid",
		{URL: "https://u:s3cret@mail.example"}:                                      "is not valid",
		{URL: "smtp://u:s3cret/x@mail.example"}:                                     "is not valid",
		{URL: "smtp://u:25?s3cret@mail.example"}:                                    "is not valid",
		{URL: "smtp://u:25#s3cret@mail.example"}:                                    "is not valid",
		{URL: "smtp://u:s3cret@mail.example:70000"}:                                 "is not valid",
		{URL: "smtp://s3cret@mail.example"}:                                         "both a user and a password",
		{URL: "smtp://mail.example?password=s3cret"}:                                "only option",
		{URL: "smtps://mail.example?starttls=off"}:                                  "only option",
		{URL: "smtp://mail.example", From: "nobody"}:                                "--mail-from must be an address",
		{URL: "smtp://mail.example", From: operator, CAFile: "missing.pem"}:         "cannot read",
		{URL: "smtp://mail.example", From: operator, CAFile: "email.txt"}:           "no PEM certificate",
		{URL: "smtp://u:s3cret@localhost", From: operator, CAFile: "authority.pem"}: "uses no TLS",
	} {
		if _, err := NewRelay(c); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%+v gives %v, want %q", c, err, want)
		}
	}
}

func deliver(t *testing.T, url, caFile string, m Message) error {
	t.Helper()
	relay, err := NewRelay(RelayConfig{URL: url, CAFile: caFile, From: operator})
	if err != nil {
		t.Fatal(err)
	}
	return relay.Deliver(t.Context(), "id", m)
}

func TestAnEmailArrivesWholeUnderEachProtection(t *testing.T) {
	for _, security := range []smtptest.Security{smtptest.Plain, smtptest.StartTLS, smtptest.ImplicitTLS} {
		server := smtptest.Start(t, smtptest.Options{Security: security, User: "post@acme", Password: "p@ss/w?rd#"})
		l := sample(SignUp)
		l.Link += strings.Repeat("=.x", 500)
		m := written(t, l)
		if err := deliver(t, server.URL(), server.CAFile(), m); err != nil {
			t.Fatalf("%s: %v", server.URL(), err)
		}
		got := server.Next(t, "ada@example.com")
		if diff := cmp.Diff(
			[]string{operator, `"Acme" <` + operator + ">", "<id@rollbook.example>", "Fri, 02 Jan 2026 03:04:05 +0000", m.Subject, m.Text, m.HTML},
			[]string{got.Sender, got.From.String(), got.Header.Get("Message-ID"), got.Header.Get("Date"), got.Subject, got.Text, got.HTML},
		); diff != "" {
			t.Errorf("%s (-want +got):\n%s", server.URL(), diff)
		}
	}
}

func TestAFaultyConnectionSendsNothingAndIsNotPermanent(t *testing.T) {
	plain := smtptest.Start(t, smtptest.Options{User: "post", Password: "s3cret"})
	upgrading := smtptest.Start(t, smtptest.Options{Security: smtptest.StartTLS})
	implicit := smtptest.Start(t, smtptest.Options{Security: smtptest.ImplicitTLS})
	for _, test := range []struct{ url, caFile, want string }{
		{plain.URL() + "?starttls=on", "", "does not support STARTTLS"},
		{upgrading.URL(), "", "certificate"},
		{implicit.URL(), upgrading.CAFile(), "certificate"},
		{strings.Replace(plain.URL(), "post:", "other:", 1), "", "refused the user and password with 535"},
		{strings.Replace(plain.URL(), "post:s3cret@", "", 1), "", "refused the sender with 530"},
	} {
		err := deliver(t, test.url, test.caFile, written(t, sample(Code)))
		refusal, refused := errors.AsType[*RefusalError](err)
		if err == nil || !strings.Contains(err.Error(), test.want) || strings.Contains(err.Error(), "s3cret") || refused && refusal.Permanent {
			t.Errorf("%s gives %#v, want %q", test.url, err, test.want)
		}
	}
	for _, server := range []*smtptest.Server{plain, upgrading, implicit} {
		if server.Attempts("ada@example.com") != 0 {
			t.Errorf("%s was told the recipient", server.URL())
		}
	}
}

func TestNamesStayTextInHeaders(t *testing.T) {
	server := smtptest.Start(t, smtptest.Options{})
	for service, want := range map[string]string{
		"Acme\r\nBcc: eve@example.com":     "Acme Bcc: eve@example.com",
		`A "B" <eve@example.com>, (C) \`:   `A "B" <eve@example.com>, (C) \`,
		`Ωμέγα "B" <eve@example.com>, (C)`: `Ωμέγα "B" <eve@example.com>, (C)`,
		"=?utf-8?q?a=0D=0Ab?=":             "= ?utf-8?q?a=0D=0Ab?=",
		strings.Repeat("名", 100):           strings.Repeat("名", 100),
		" \n":                              "acme",
	} {
		l := sample(Code)
		l.Settings.Name, l.Settings.Site.MailFrom, l.To = service, "hello@acme.example", "λ@example.com"
		if err := deliver(t, server.URL(), "", written(t, l)); err != nil {
			t.Fatalf("%q: %v", service, err)
		}
		got := server.Next(t, "λ@example.com")
		if diff := cmp.Diff(
			[]string{"Your " + want + " verification code", want, "hello@acme.example", ""},
			[]string{got.Subject, got.From.Name, got.From.Address, got.Header.Get("Bcc")},
		); diff != "" {
			t.Errorf("%q (-want +got):\n%s", service, diff)
		}
	}
}

func TestABackslashDoesNotBreakAnEncodedName(t *testing.T) {
	server, l := smtptest.Start(t, smtptest.Options{}), sample(Code)
	l.Settings.Name = `Ωμέ\γα`
	if err := deliver(t, server.URL(), "", written(t, l)); err != nil {
		t.Fatal(err)
	}
	if got := server.Next(t, "ada@example.com").From.Name; got != "Ωμέγα" {
		t.Errorf("the sender's name is %q", got)
	}
}
