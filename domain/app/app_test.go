package app_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

type rule = func(app.Registry) ([]domain.Event, error)

var (
	given    = scenario.Given[app.Registry]
	callback = []string{"https://example.com/callback"}
	wiki     = app.Settings{Name: "Wiki", RedirectURIs: callback}
	web      = app.Created{ID: "a", Kind: app.Web, Settings: wiki, SecretHash: domain.HashSecret("first")}
	spa      = app.Created{ID: "a", Kind: app.SPA, Settings: wiki}
)

func create(kind app.Kind, name string, uris ...string) rule {
	return func(all app.Registry) ([]domain.Event, error) {
		return all.Create("a", kind, app.Patch{Name: domain.Set(name), RedirectURIs: domain.Set(uris)}, web.SecretHash)
	}
}

func patch(p app.Patch) rule {
	return func(all app.Registry) ([]domain.Event, error) { return all["a"].Patch(p) }
}

func rotation(secret string, overlapSeconds int) app.SecretRotated {
	return app.SecretRotated{ID: "a", SecretHash: domain.HashSecret(secret), OverlapSeconds: overlapSeconds}
}

func rotate(overlapSeconds int, now time.Time) rule {
	return func(all app.Registry) ([]domain.Event, error) {
		return all["a"].RotateSecret(domain.HashSecret("next"), overlapSeconds, now)
	}
}

func revoke(all app.Registry) ([]domain.Event, error) { return all["a"].RevokeOldSecrets() }

func TestCreate(t *testing.T) {
	given(t).When(create(app.Web, "Wiki", callback...)).Then(web)
	given(t).When(create(app.SPA, "Wiki", callback...)).Then(spa)
	given(t).When(create(app.Service, "Job")).
		Then(app.Created{ID: "a", Kind: app.Service, Settings: app.Settings{Name: "Job"}, SecretHash: web.SecretHash})
	given(t).When(create(app.Native, "Phone", "com.example.app:/cb")).Then(app.Created{
		ID: "a", Kind: app.Native, Settings: app.Settings{Name: "Phone", RedirectURIs: []string{"com.example.app:/cb"}},
	})

	given(t).When(create(app.Web, "", callback...)).ThenFails(domain.Invalid("name", "is required"))
	given(t).When(create(app.SPA, "Wiki")).
		ThenFails(domain.Invalid("redirectUris", "must hold at least one address for an app of the kind spa"))
	given(t).When(create(app.Service, "Job", callback...)).
		ThenFails(domain.Invalid("redirectUris", "must be empty for an app of the kind service, which signs nobody in"))

	var full []domain.Event
	for n := range 200 {
		full = append(full, app.Created{ID: fmt.Sprint(n)})
	}
	given(t, full...).When(create(app.Web, "Wiki", callback...)).
		ThenFails(domain.Errorf(domain.CodeConflict, "a client may have at most 200 apps; remove one first"))
	given(t, append(full, app.Deleted{ID: "7"})...).When(create(app.Web, "Wiki", callback...)).Then(web)
}

func TestPatch(t *testing.T) {
	given(t, web).When(patch(app.Patch{Name: domain.Set("Wiki")})).Then()
	given(t, web).When(patch(app.Patch{PostLogoutRedirectURIs: domain.Set(callback)})).
		Then(app.Changed{ID: "a", To: app.Settings{Name: "Wiki", RedirectURIs: callback, PostLogoutRedirectURIs: callback}})
	given(t, web).When(patch(app.Patch{RedirectURIs: domain.Remove[[]string]()})).
		ThenFails(domain.Invalid("redirectUris", "must hold at least one address for an app of the kind web"))
	given(t, web).When(patch(app.Patch{PostLogoutRedirectURIs: domain.Set([]string{"com.example.app:/cb"})})).
		ThenFails(domain.Invalid("postLogoutRedirectUris",
			`holds "com.example.app:/cb", which must use https; only a native app may have a scheme of its own`))
}

func TestRotationRules(t *testing.T) {
	noSecret := domain.Errorf(domain.CodeConflict, "an app of the kind spa or native has no secret")
	given(t, spa).When(rotate(60, scenario.Time(2))).ThenFails(noSecret)
	given(t, spa).When(revoke).ThenFails(noSecret)
	given(t, web).When(revoke).Then()
	given(t, web, rotation("second", 60)).When(revoke).Then(app.OldSecretsRevoked{ID: "a"})

	five := given(t, web, rotation("2", 60), rotation("3", 60), rotation("4", 60), rotation("5", 60))
	five.When(rotate(60, scenario.Time(61))).
		ThenFails(domain.Errorf(domain.CodeConflict, "an app may have at most 5 secrets that work; revoke the old ones first"))
	five.When(rotate(60, scenario.Time(62))).Then(rotation("next", 60))
	five.When(rotate(0, scenario.Time(6))).Then(rotation("next", 0))
}

func TestWhichSecretsWork(t *testing.T) {
	for name, c := range map[string]struct {
		after []domain.Event
		at    int64
		want  []string
	}{
		"a new app":         {nil, 1, []string{"first"}},
		"in the overlap":    {[]domain.Event{rotation("second", 60)}, 61, []string{"first", "second"}},
		"at its end":        {[]domain.Event{rotation("second", 60)}, 62, []string{"second"}},
		"with none":         {[]domain.Event{rotation("second", 60), rotation("third", 0)}, 3, []string{"third"}},
		"cut short":         {[]domain.Event{rotation("second", 60), app.OldSecretsRevoked{ID: "a"}}, 3, []string{"second"}},
		"rotated twice":     {[]domain.Event{rotation("second", 60), rotation("third", 600)}, 61, []string{"first", "second", "third"}},
		"never lengthened":  {[]domain.Event{rotation("second", 60), rotation("third", 600)}, 62, []string{"second", "third"}},
		"but shortened":     {[]domain.Event{rotation("second", 600), rotation("third", 60)}, 63, []string{"third"}},
		"after its removal": {[]domain.Event{app.Deleted{ID: "a"}}, 2, nil},
	} {
		a := given(t, append([]domain.Event{web}, c.after...)...).State()["a"]
		got := slices.DeleteFunc([]string{"", web.SecretHash, "first", "second", "third"}, func(secret string) bool {
			return !a.AcceptsSecret(secret, scenario.Time(c.at))
		})
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: %q work, want %q", name, got, c.want)
		}
	}
}
