package tenant

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain/internal/scenario"
)

func TestConfigureEverySignInSetting(t *testing.T) {
	issuers, account := []Issuer{{URL: "https://a.example.com", Audience: "app"}}, ServiceAccount{Project: "p", Sealed: []byte{1}}
	p := SettingsPatch{
		SelfSignUp.Set(false), Host.Set("host"), MailFrom.Set("from"), CORSOrigins.Set([]string{"origin"}),
		SignUpURL.Set("a"), VerifyURL.Set("b"), ResetURL.Set("c"), AppResetURL.Set("d"), JoinURL.Set("e"),
		AccessTokenLifetime.Set(1), CookieLifetime.Set(2), SessionLifetime.Set(3),
		SignUpsPerAddress.Set(0), MailsPerRecipient.Set(1), CodesPerUser.Set(2),
		LoginFailuresPerAccount.Set(3), LoginFailuresPerAddress.Set(4),
		FirebaseProject.Set("project"), Issuers.Set(issuers), FirebaseServiceAccount.Set(account),
	}
	s := Settings{
		SelfSignUp: new(false),
		Site: Site{
			Host:        "host",
			MailFrom:    "from",
			Origins:     []string{"origin"},
			SignUpURL:   "a",
			VerifyURL:   "b",
			ResetURL:    "c",
			AppResetURL: "d",
			JoinURL:     "e",
		},
		Lifetimes: Lifetimes{AccessTokenSeconds: 1, CookieSeconds: 2, SessionSeconds: 3},
		Limits: Limits{
			SignUpsPerAddress:       new(0),
			MailsPerRecipient:       new(1),
			CodesPerUser:            new(2),
			LoginFailuresPerAccount: new(3),
			LoginFailuresPerAddress: new(4),
		},
		Trust: Trust{FirebaseProject: "project", Issuers: issuers, ServiceAccount: account},
	}
	given(t, Created{}).When(configure(p)).Then(SettingsChanged{To: s})

	configured := given(t, Created{}, SettingsChanged{To: s})
	configured.When(configure(p)).Then()
	configured.When(configure(SettingsPatch{})).Then()
	s.SelfSignUp, s.Limits.SignUpsPerAddress, s.Trust.ServiceAccount = nil, nil, ServiceAccount{}
	configured.When(configure(SettingsPatch{
		SelfSignUp.Reset(), SignUpsPerAddress.Reset(), FirebaseServiceAccount.Reset(),
	})).Then(SettingsChanged{To: s})
}

func TestSettingsInEffect(t *testing.T) {
	inEffect := func(s Settings) []any {
		return []any{
			s.AllowsSignUp(DefaultID), s.AllowsSignUp("acme"), s.Lifetimes.AccessToken(), s.Lifetimes.Cookie(), s.Lifetimes.Session(),
			s.Limits.SignUps().Most, s.Limits.Mails().Most, s.Limits.Codes().Most, s.Limits.AccountFailures().Most, s.Limits.AddressFailures().Most,
		}
	}
	for _, c := range []struct {
		settings Settings
		want     []any
	}{
		{Settings{}, []any{true, false, time.Hour, 5 * day, 30 * day, 300, 3, 10, 10, 100}},
		{
			Settings{SelfSignUp: new(true), Lifetimes: Lifetimes{1, 60, 3600}, Limits: Limits{new(0), new(1), new(2), new(3), new(4)}},
			[]any{true, true, time.Second, time.Minute, time.Hour, 0, 1, 2, 3, 4},
		},
		{Settings{SelfSignUp: new(false)}, []any{false, false, time.Hour, 5 * day, 30 * day, 300, 3, 10, 10, 100}},
	} {
		if diff := cmp.Diff(c.want, inEffect(c.settings)); diff != "" {
			t.Error(diff)
		}
	}
}

func TestParseSite(t *testing.T) {
	scenario.Accepts(t, ParseHost, map[string]string{"  ID.Example.com.  ": "id.example.com", "localhost": "localhost"})
	scenario.Refuses(t, ParseHost, "must be a host name with no scheme or port, such as id.example.com",
		"", "https://example.com", "example.com:443", "*.example.com", "a b", "-a", strings.Repeat("a", 254))
	scenario.Accepts(t, ParsePageURL, map[string]string{
		"  https://example.com/a?b=c#d  ": "https://example.com/a?b=c#d",
		"myapp://reset":                   "myapp://reset",
	})
	scenario.Refuses(t, ParsePageURL, "must be a full URL, such as https://app.example.com/reset or myapp://reset",
		"", "/reset", "//example.com", "https:///reset", "JavaScript://a/%0Aalert(1)", "data:text/html,a", "file:///a", "mailto:a@example.com")
}

func TestParseOrigins(t *testing.T) {
	got, err := ParseOrigins([]string{" HTTPS://App.Example.com/ ", "https://app.example.com:443", "http://[::1]:80", "http://localhost:443", "capacitor://localhost"})
	if want := []string{"https://app.example.com", "http://[::1]", "http://localhost:443", "capacitor://localhost"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
	for _, bad := range []string{"", "*", "null", "example.com", "https://*.example.com", "https://example.com/a", "https://example.com?a", "https://a@example.com"} {
		scenario.Refuses(t, ParseOrigins,
			"must hold origins with no path or wildcard, such as https://app.example.com", []string{bad})
	}
	scenario.Refuses(t, ParseOrigins, "must hold at most 100 origins", make([]string, 101))
}

func TestParseTrust(t *testing.T) {
	for _, good := range []string{"https://example.com/realms/a", "http://localhost:8080", "http://127.0.0.1:1", "http://[::1]/keys"} {
		scenario.Accepts(t, ParseIssuerURL, map[string]string{" " + good: good})
	}
	scenario.Refuses(t, ParseIssuerURL, "must be an https URL, or an http one on loopback",
		"", "example.com", "https://", "http://example.com", "http://192.0.2.1", "http://localhost.example.com", "http://localhost@example.com", "ftp://localhost")
	scenario.Accepts(t, ParseFirebaseProject, map[string]string{"  my-app-1  ": "my-app-1", "example.com:app": "example.com:app"})
	scenario.Refuses(t, ParseFirebaseProject, "must be a Firebase project id, such as my-app-12345", "", "My App", "a/b")
	scenario.Refuses(t, ParseAudience, "is required", "", " ")
	scenario.Refuses(t, ParseIssuers, "must hold at most 20 issuers", make([]Issuer, 21))
}

func TestParseLifetimes(t *testing.T) {
	scenario.Refuses(t, AccessTokenLifetime.Parse, "must be from 1 to 86400 (a day)", -1, 0, 86401)
	scenario.Refuses(t, SessionLifetime.Parse, "must be from 1 to 34560000 (400 days)", -1, 0, 34560001)
	for most, parse := range map[int]func(int) (int, error){86400: AccessTokenLifetime.Parse, 34560000: SessionLifetime.Parse} {
		if got, err := parse(most); got != most || err != nil {
			t.Errorf("%d gave %d, %v", most, got, err)
		}
	}
}
