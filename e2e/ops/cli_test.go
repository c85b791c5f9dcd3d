package ops

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestEverySettingByCommandLine(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	site := rig.Shared(t)
	tn, run := kit.NewTenant(t, site), kit.CommandLine(t, site)
	keyFile := filepath.Join(t.TempDir(), "key.json")
	key, _ := oidctest.ServiceAccount(t, "cli")
	expect.NoError(t, os.WriteFile(keyFile, key, 0o600))
	textsFile := filepath.Join(t.TempDir(), "texts.json")
	expect.NoError(t, os.WriteFile(textsFile, []byte(`{"it": {"field.email": "Posta"}}`), 0o600))
	settings := []struct{ flag, typed, shown string }{
		{"name", "Acme Ltd", "Acme Ltd"},
		{"token-lifetime", "15m", "15m0s"},
		{"partner-requests-per-minute", "6000", "6000/min"},
		{"self-sign-up", "true", "true"},
		{"anonymous-accounts", "true", "true"},
		{"account-types", "Coach=signs-in,club", "coach=signs-in,club"},
		{"host", "CLI.example.com", "cli.example.com"},
		{"cors-origins", "https://a.cli.example.com,https://b.cli.example.com/", "https://a.cli.example.com,https://b.cli.example.com"},
		{"mail-from", "Acme <hello@example.com>", "Acme <hello@example.com>"},
		{"sign-up-url", "acme://join", "acme://join"},
		{"verify-url", "acme://verify", "acme://verify"},
		{"reset-url", "acme://reset", "acme://reset"},
		{"app-reset-url", "acme://app", "acme://app"},
		{"join-url", "acme://organisation", "acme://organisation"},
		{"passkey-domain", "cli.example.com", "cli.example.com"},
		{"logo-url", "https://example.com/logo.png", "https://example.com/logo.png"},
		{"color", "#0a7d55", "#0a7d55"},
		{"default-language", "fr", "fr"},
		{"texts", textsFile, "1 in it"},
		{"mfa", "required", "required"},
		{"mfa-issuers", "https://localhost/cli", "https://localhost/cli"},
		{"min-password-length", "12", "12"},
		{"code-sign-in", "true", "true"},
		{"self-service", "nobody", "nobody"},
		{"access-token-lifetime", "90s", "1m30s"},
		{"cookie-lifetime", "2h", "2h0m0s"},
		{"session-lifetime", "48h", "48h0m0s"},
		{"sign-ups-per-address", "0", "no limit"},
		{"mails-per-recipient", "1", "1/h"},
		{"codes-per-user", "2", "2/h"},
		{"login-failures-per-account", "3", "3/15min"},
		{"login-failures-per-address", "4", "4/15min"},
		{"firebase-project", "cli-app", "cli-app"},
		{"firebase-service-account", keyFile, "signer@cli.example.com"},
		{"issuer", "https://localhost/cli,app,https://localhost/keys", "https://localhost/cli,app,https://localhost/keys"},
	}
	set, reset := []string{"clients", "set", tn.ID}, []string{"clients", "set", tn.ID}
	var want []string
	for _, s := range settings {
		set, reset, want = append(set, "--"+s.flag+"="+s.typed), append(reset, "--reset", s.flag), append(want, s.flag+" "+s.shown)
	}

	defaults := run("clients", "show", tn.ID).Output()
	var got []string
	for line := range strings.Lines(run(set...).Output()) {
		got = append(got, strings.Join(strings.Fields(line), " "))
	}
	kit.Same(t, "the settings after the id and the time", slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(got[2:])))
	kit.Same(t, "the settings after a reset", defaults, run(reset...).Output())
	kit.Same(t, "a refusal", "rollbook: accessTokenLifetimeSeconds must be from 1 to 86400 (a day)",
		run("clients", "set", tn.ID, "--access-token-lifetime", "25h").Refusal())
}

func TestRotatingTheSigningKeyByCommandLine(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	site := rig.New(t, 1)
	published := func() []string {
		return kit.Anonymous(t, site).Get("/.well-known/jwks.json").Want(200).Column("keys", "kid")
	}
	next := published()[1]
	kit.Same(t, "the output", "New access tokens are signed with the key "+next+".\n", kit.CommandLine(t, site)("signing-keys", "rotate").Output())
	kit.Same(t, "the current key", next, published()[0])
}
