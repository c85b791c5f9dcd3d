package history

import (
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestWhoeverIsShownAUserIsOnRecord(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Admin().Get("/export").Want(200)
	p, bystander := tn.NewPerson(), tn.Create(kit.NewEmail())
	p.Get("/api/profile").Want(200)
	p.Get("/api/client/" + tn.ID + p.Path()).Want(200)
	tn.Get("/access-log?kind=user_read").Want(200).Has("entries", `[]`)
	tn.Get("/access-log?kind=export&userId="+p.ID).Want(200).Has("entries", `[]`)

	scim := kit.Anonymous(t, tn.Site).With("Authorization", "Bearer "+tn.Secret).Under("/scim/v2/" + tn.ID)
	for i, look := range []struct {
		as         api.Client
		path, kind string
	}{
		{tn.Client, p.Path(), "user_read"},
		{tn.Client, p.Path() + "/sessions", "user_read"},
		{tn.Client, "/accounts/" + p.ID, "user_read"},
		{scim, "/Users/" + p.ID, "user_read"},
		{tn.Client, "/users", "users_listed"},
		{tn.Client, "/users?email=" + p.Email, "users_listed"},
		{tn.Client, "/stats/users?groupBy=email", "users_listed"},
		{tn.Client, "/stats/users?groupBy=status&filter=" + url.QueryEscape(`uid eq "`+p.ID+`"`), "users_listed"},
		{tn.Client, "/accounts", "users_listed"},
		{scim, "/Users", "users_listed"},
		{tn.Client, p.Path() + "/history", "history_read"},
		{tn.Client, "/events", "history_read"},
		{tn.Client, p.Path() + "/data", "download"},
		{tn.Client, "/users?format=csv", "export"},
		{tn.Client, "/audit/export", "export"},
		{tn.Admin(), "/export?hashes=true", "export"},
	} {
		id := kit.Unique("look")
		look.as.With("X-Request-Id", id).Get(look.path).Want(200)
		newest := tn.Get("/access-log?limit=1&userId=" + p.ID).Want(200)
		newest.Has("entries.0.requestId", api.JSON(id)).Has("entries.0.kind", api.JSON(look.kind))
		newest.Has("entries.0.address", `"127.0.0.1"`).Has("entries.0.userId", api.JSON(p.ID))
		if i == 0 {
			newest.Has("entries.0.actor.id", api.JSON(tn.KeyID))
		}
	}

	// The row that only shows that there is a next page was not shown.
	page := tn.With("X-Request-Id", "one").Get("/users?limit=1").Want(200)
	tn.Get("/access-log?limit=1").Has("entries.0.userId", api.JSON(page.Text("users.0.uid")))
	tn.Get("/access-log?kind=user_read&userId="+strings.TrimPrefix(bystander, "/users/")).Has("entries", `[]`)
	kit.NewTenant(t, tn.Site).Get("/access-log?userId="+p.ID).Want(200).Has("entries", `[]`)

	first := tn.Get("/access-log?kind=user_read&limit=3").Want(200)
	rest := tn.Get("/access-log?kind=user_read&after="+first.Text("next")).Want(200).Has("next", `null`)
	if ids := slices.Concat(first.Column("entries", "requestId"), rest.Column("entries", "requestId")); len(ids) != 4 {
		t.Errorf("the two pages hold %v, want four reads", ids)
	}
	tn.Get("/access-log?after=nonsense").Want(400)
	tn.Get("/access-log?kind=nonsense").Want(400)
}

func TestFailedSignInsAndChangesHaveAnAddressUntilTheErasure(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	tn.Login("stranger@example.com", "typed by a stranger").Want(401)
	unknown := tn.Get("/access-log?kind=sign_in_failed").Want(200).Has("entries.0.method", `"pwd"`).Lacks("entries.0.userId")
	if strings.Contains(unknown.String(), "stranger") {
		t.Errorf("%v\nholds what was typed", unknown)
	}
	for tries := 0; tn.Login(p.Email, "a wrong password").Status != 429; tries++ {
		if tries == 40 {
			t.Fatal("the guesser was never locked out")
		}
	}
	attempts := "/access-log?actor=anonymous&userId=" + p.ID
	tn.Get(attempts).Has("entries.0.kind", `"locked_out"`).Has("entries.1.kind", `"sign_in_failed"`).
		Has("entries.1.address", `"127.0.0.1"`)
	tn.Get(p.Path()+"/history").Want(200).Has("events.0.address", `"127.0.0.1"`)

	tn.Delete(p.Path(), "").Want(200)
	tn.Get(attempts).Has("entries.1.kind", `"sign_in_failed"`).Has("entries.1.address", `""`)
}

func TestABackupSurvivesAKillAndAReadAStop(t *testing.T) {
	site := rig.New(t, 1)
	tn, server := kit.NewTenant(t, site), site.Instance(0)
	user := tn.Create(kit.NewEmail())
	about := "&userId=" + strings.TrimPrefix(user, "/users/")
	kit.Admin(t, site).Get("/backup").Want(200)
	server.Kill()
	server.Start()
	kit.Admin(t, site).Get("/access-log?kind=backup").Want(200).Has("entries.0.actor.kind", `"admin"`)
	tn.Get("/access-log?kind=backup"+about).Want(200).Has("entries.0.everyone", `true`)

	tn.Get(user).Want(200)
	server.Stop()
	server.Start()
	tn.Get("/access-log?kind=user_read"+about).Want(200).Has("entries.0.actor.id", api.JSON(tn.KeyID))
}
