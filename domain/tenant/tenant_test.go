package tenant

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

type rule = func(Tenant) ([]domain.Event, error)

var (
	given  = scenario.Given[Tenant]
	first  = KeyIssued{KeyID: "first", Scope: domain.ScopeWrite, SecretHash: "hash 1"}
	second = KeyIssued{KeyID: "second", Scope: domain.ScopeRead, Label: "reports", SecretHash: "hash 2"}
)

func create(key KeyIssued) rule {
	return func(t Tenant) ([]domain.Event, error) { return t.Create(key) }
}

func issueKey(key KeyIssued) rule {
	return func(t Tenant) ([]domain.Event, error) { return t.IssueKey(key) }
}

func revokeKey(id string) rule {
	return func(t Tenant) ([]domain.Event, error) { return t.RevokeKey(id) }
}

func configure(p SettingsPatch) rule {
	return func(t Tenant) ([]domain.Event, error) { return t.Configure(p) }
}

func TestCreate(t *testing.T) {
	given(t).When(create(first)).Then(Created{}, first)
	given(t, Created{}, first).When(create(second)).ThenFails(ErrExists)
}

func TestAMissingTenantCannotChange(t *testing.T) {
	for _, change := range []rule{issueKey(first), revokeKey("first"), configure(SettingsPatch{})} {
		given(t).When(change).ThenFails(ErrNotFound)
	}
}

func TestKeys(t *testing.T) {
	revoked := KeyRevoked{KeyID: "first"}
	given(t, Created{}, first).When(issueKey(second)).Then(second)
	given(t, Created{}, first, second).When(revokeKey("first")).Then(revoked)
	given(t, Created{}, first, second, revoked).Is(Tenant{Exists: true, CreatedAt: scenario.Time(1), Keys: []string{"second"}})
	given(t, Created{}, first, revoked).When(revokeKey("first")).ThenFails(ErrKeyNotFound)
	given(t, Created{}, first).When(revokeKey("second")).ThenFails(ErrKeyNotFound)
}

func TestOnlyLiveKeysCountTowardsTheLimit(t *testing.T) {
	full := []domain.Event{Created{}}
	for i := range 1000 {
		full = append(full, KeyIssued{KeyID: strconv.Itoa(i)})
	}
	given(t, full...).When(issueKey(first)).
		ThenFails(domain.Errorf(domain.CodeConflict, "a client may have at most 1000 keys; revoke one first"))
	given(t, append(full, KeyRevoked{KeyID: "7"})...).When(issueKey(first)).Then(first)
}

func TestConfigure(t *testing.T) {
	acme := given(t, Created{}, SettingsChanged{To: Settings{Name: "Acme", TokenLifetimeSeconds: 60}})
	acme.When(configure(SettingsPatch{TokenLifetime.Reset(), PartnerRequestsPerMinute.Set(5)})).
		Then(SettingsChanged{To: Settings{Name: "Acme", PartnerRequestsPerMinute: 5}})
	acme.When(configure(SettingsPatch{DisplayName.Set("Acme"), PartnerRequestsPerMinute.Reset()})).Then()
}

func TestTokenLifetime(t *testing.T) {
	for seconds, want := range map[int]time.Duration{0: time.Hour, 90: 90 * time.Second} {
		if got := (Settings{TokenLifetimeSeconds: seconds}).TokenLifetime(); got != want {
			t.Errorf("a setting of %d gives %s, want %s", seconds, got, want)
		}
	}
}

func TestParsers(t *testing.T) {
	longest := strings.Repeat("a", 64)
	scenario.Accepts(t, ParseID, map[string]string{"  Acme_2.eu-1\n": "Acme_2.eu-1", "7": "7", longest: longest})
	scenario.Refuses(t, ParseID, "must be 1 to 64 letters, digits, dots, hyphens or underscores, and start with a letter or digit",
		"", "..", "-a", "$all", "a/b", "a b", "a\nb", "é", longest+"a")
	scenario.Refuses(t, ParseLabel, "must be at most 200 characters", strings.Repeat("a", 201))
	scenario.Refuses(t, TokenLifetime.Parse, "must be from 1 to 2592000 (30 days)", -1, 0, 2592001)
	scenario.Refuses(t, PartnerRequestsPerMinute.Parse, "must not be negative", -1)
	for _, n := range []int{1, 2592000} {
		if got, err := TokenLifetime.Parse(n); got != n || err != nil {
			t.Errorf("TokenLifetime.Parse(%d) = %d, %v", n, got, err)
		}
		if got, err := PartnerRequestsPerMinute.Parse(n - 1); got != n-1 || err != nil {
			t.Errorf("PartnerRequestsPerMinute.Parse(%d) = %d, %v", n-1, got, err)
		}
	}
}
