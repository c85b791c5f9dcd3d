package e2e

import (
	"fmt"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestPreferences(t *testing.T) {
	const path = "/api/user/preferences"
	tn := newTenant(t, rig.Shared(t))
	p := tn.newPerson()
	changes := []string{
		`{"communicationMethod":"PUSH"}`, `{"language":"FR"}`, `{"timezone":"Asia/Kolkata"}`, `{"notificationsEnabled":false}`, `{"theme":"dark"}`,
	}
	same(t, "statuses", map[int]int{200: 5}, statuses(atOnce(5, func(i int) *api.Reply { return p.on(i).Post(path, changes[i]) })))
	all := p.Get(path).Want(200).
		Has("preferences", `{"communicationMethod":"push","language":"fr","timezone":"Asia/Kolkata","notificationsEnabled":false,"theme":"dark"}`)
	tn.refuses(p.Client, "POST", path,
		bad("no such language", `{"language":"zz","theme":"light"}`, "language"),
		bad("three letters", `{"language":"fra"}`, "language"),
		bad("no such zone", `{"timezone":"Mars/Olympus"}`, "timezone"),
		bad("text for a boolean", `{"notificationsEnabled":"yes"}`, "notificationsEnabled"),
		bad("NUL", `{"theme":"\u0000"}`, "theme"),
	)
	tn.refuses(p.Client, "POST", "/api/user/onboarding", bad("nothing", `{}`, "completed"), bad("null", `{"completed":null}`, "completed"))
	p.Post(path, `{"language":"fr"}`).Want(200).HasHeader("ETag", all.Header.Get("ETag"))
	p.Post(path, `{"communicationMethod":null,"language":null,"timezone":null,"notificationsEnabled":null,"theme":null}`).Want(200).
		Has("preferences", defaultPreferences)
}

func TestTheProfileIsThePartnersUser(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	p := tn.newPerson()
	p.Get("/api/profile").Want(200).Has("user.profileCompleted", "false").Has("firebaseClaims.uid", api.JSON(p.id))
	done := p.Post("/api/profile/complete", `{"displayName":"Dr Ada","phone":"+44 20 7946 0000","dob":"1990-02-03","gender":"Female",
		"location":{"city":"Lagos"},"accountType":"admin","bio":"<b>Hi</b>"}`).Want(200).
		Has("user.profileCompleted", "true").Has("user.location", `{"city":"Lagos"}`).Has("user.bio", `"<b>Hi</b>"`).Has("user.role", `"user"`)
	p.on(1).Get("/api/profile").Has("user", api.JSON(done.At("user")))
	tn.on(1).Get(p.path()).Has("user.displayName", `"Dr Ada"`).Has("user.phoneNumber", `"+44 20 7946 0000"`).
		Has("user.personalInfo", `{"firstName":"Ada","lastName":"Quill","gender":"FEMALE","birthDate":"1990-02-03"}`)

	p.Post("/api/profile/complete", `{"location":"Lagos","gender":"","bio":null}`).Want(200).
		Has("user.location", `"Lagos"`).Lacks("user.gender").Lacks("user.bio").Has("user.dob", `"1990-02-03"`)
	tn.refuses(p.Client, "POST", "/api/profile/complete",
		bad("no such day", `{"dob":"1990-02-30"}`, "dob"), bad("power", `{"role":"admin","email":"a@example.com"}`, "role", "email"))
}

func TestUsersPatchOnlyPartOfThemselves(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	p := tn.newPerson()
	me := p.Under("/api/client/" + tn.id)
	me.Patch(p.path(), `{"displayName":"A","photoURL":"https://example.com/a","phoneNumber":"555","personalInfo":{"height":170},
		"locale":"en","settings":{"lessons":{"skipWarmUp":true}}}`).Want(200)
	tn.unchangedBy(func() {
		for _, member := range []string{
			`"cms":{"status":"active","role":"admin"}`, `"player":null`, `"silverCare":{"status":"x"}`, `"email":"a@example.com"`, `"attributes":{"a":1}`,
		} {
			me.Patch(p.path(), `{"displayName":"B",`+member+`}`).Want(403)
		}
	})
	for _, c := range []struct {
		status, role string
		want         int
	}{{"active", "admin", 200}, {"active", "editor", 403}, {"active", "admin", 200}, {"inactive", "admin", 403}} {
		tn.Patch(p.path(), `{"cms":`+object("status", c.status, "role", c.role)+`}`).Want(200)
		me.On(tn.site.Instance(1)).Get("/users").Want(c.want)
	}
}

func TestUsersWritesTakeIfMatch(t *testing.T) {
	s := newScene(t, rig.Shared(t))
	own := credential{header: "Authorization", value: "Bearer {accessToken}"}
	for route, row := range access {
		if !api.Takes(route, "If-Match") || row.audience.refusal(ownToken) != 0 {
			continue
		}
		t.Run(route, func(t *testing.T) {
			s := s.in(t).fresh()
			me, method, path, body := s.aim(route, own)
			stale := me.Get("/api/profile").Want(200).Header.Get("ETag")
			current := me.Post("/api/user/preferences", `{"theme":"dark"}`).Want(200).Header.Get("ETag")
			files := fmt.Sprintf(`SELECT id::text FROM files WHERE owner = '%s'`, s.stream("/users/"+s.get("userId")))
			db := s.site.Database(t)
			before := db.Column(files)
			me.With("If-Match", stale).Do(method, path, body).Want(412)
			me.Get("/api/profile").HasHeader("ETag", current)
			same(t, "the stored files", before, db.Column(files))
			me.With("If-Match", current).Do(method, path, body).Want(row.status)
		})
	}
}
