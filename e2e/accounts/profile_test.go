package accounts

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestPreferences(t *testing.T) {
	const path = "/api/user/preferences"
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	changes := []string{
		`{"communicationMethod":"PUSH"}`, `{"language":"FR"}`, `{"timezone":"Asia/Kolkata"}`, `{"notificationsEnabled":false}`, `{"theme":"dark"}`,
	}
	kit.Same(t, "statuses", map[int]int{200: 5}, kit.Statuses(kit.Concurrently(5, func(i int) *api.Reply { return p.OnInstance(i).Post(path, changes[i]) })))
	all := p.Get(path).Want(200).
		Has("preferences", `{"communicationMethod":"push","language":"fr","timezone":"Asia/Kolkata","notificationsEnabled":false,"theme":"dark"}`)
	tn.Refuses(p.Client, "POST", path,
		kit.Bad("no such language", `{"language":"zz","theme":"light"}`, "language"),
		kit.Bad("three letters", `{"language":"fra"}`, "language"),
		kit.Bad("no such zone", `{"timezone":"Mars/Olympus"}`, "timezone"),
		kit.Bad("text for a boolean", `{"notificationsEnabled":"yes"}`, "notificationsEnabled"),
		kit.Bad("NUL", `{"theme":"\u0000"}`, "theme"),
	)
	tn.Refuses(p.Client, "POST", "/api/user/onboarding", kit.Bad("nothing", `{}`, "completed"), kit.Bad("null", `{"completed":null}`, "completed"))
	p.Post(path, `{"language":"fr"}`).Want(200).HasHeader("ETag", all.Header.Get("ETag"))
	p.Post(path, `{"communicationMethod":null,"language":null,"timezone":null,"notificationsEnabled":null,"theme":null}`).Want(200).
		Has("preferences", kit.DefaultPreferences)
}

func TestTheProfileIsThePartnersUser(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	p.Get("/api/profile").Want(200).Has("user.profileCompleted", "false").Has("firebaseClaims.uid", api.JSON(p.ID))
	done := p.Post("/api/profile/complete", `{"displayName":"Dr Ada","phone":"+44 20 7946 0000","dob":"1990-02-03","gender":"Female",
		"location":{"city":"Lagos"},"accountType":"admin","bio":"<b>Hi</b>"}`).Want(200).
		Has("user.profileCompleted", "true").Has("user.location", `{"city":"Lagos"}`).Has("user.bio", `"<b>Hi</b>"`).Has("user.role", `"user"`)
	p.OnInstance(1).Get("/api/profile").Has("user", api.JSON(done.At("user")))
	tn.OnInstance(1).Get(p.Path()).Has("user.displayName", `"Dr Ada"`).Has("user.phoneNumber", `"+44 20 7946 0000"`).
		Has("user.personalInfo", `{"firstName":"Ada","lastName":"Quill","gender":"FEMALE","birthDate":"1990-02-03"}`)

	p.Post("/api/profile/complete", `{"location":"Lagos","gender":"","bio":null}`).Want(200).
		Has("user.location", `"Lagos"`).Lacks("user.gender").Lacks("user.bio").Has("user.dob", `"1990-02-03"`)
	tn.Refuses(p.Client, "POST", "/api/profile/complete",
		kit.Bad("no such day", `{"dob":"1990-02-30"}`, "dob"), kit.Bad("power", `{"role":"admin","email":"a@example.com"}`, "role", "email"))
}

func TestUsersPatchOnlyPartOfThemselves(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	me := p.Under("/api/client/" + tn.ID)
	me.Patch(p.Path(), `{"displayName":"A","photoURL":"https://example.com/a","phoneNumber":"555","personalInfo":{"height":170},
		"locale":"en","settings":{"lessons":{"skipWarmUp":true}}}`).Want(200)
	tn.UnchangedBy(func() {
		for _, member := range []string{
			`"cms":{"status":"active","role":"admin"}`, `"player":null`, `"silverCare":{"status":"x"}`, `"email":"a@example.com"`, `"attributes":{"a":1}`,
		} {
			me.Patch(p.Path(), `{"displayName":"B",`+member+`}`).Want(403)
		}
	})
	for _, c := range []struct {
		status, role string
		want         int
	}{{"active", "admin", 200}, {"active", "editor", 403}, {"active", "admin", 200}, {"inactive", "admin", 403}} {
		tn.Patch(p.Path(), `{"cms":`+kit.Object("status", c.status, "role", c.role)+`}`).Want(200)
		me.On(tn.Site.Instance(1)).Get("/users").Want(c.want)
	}
}
