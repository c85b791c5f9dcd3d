package accounts

import (
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// placesOf returns the dotted paths, without indexes, at which JSON text holds a marker.
func placesOf(text, marker string) []string {
	var places []string
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for key, inner := range value {
				walk(path+"."+strings.ReplaceAll(key, marker, "MARK"), inner)
			}
		case []any:
			for _, inner := range value {
				walk(path, inner)
			}
		case string:
			if strings.Contains(value, marker) {
				places = append(places, path[1:])
			}
		}
	}
	walk("", api.Parse(text))
	return slices.Compact(slices.Sorted(slices.Values(places)))
}

func TestADownloadKeepsTheTimeOfAnImportedRecord(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	const record = `{"collection":"plays","id":"first","data":{"score":1.50},"createdAt":"2019-03-04T05:06:07.000Z"}`
	tn.Import(`{"uid":"ada","records":[` + record + `]}`)
	kit.Same(t, "the records", "[\n"+record+"\n]\n", kit.Unzip(t, tn.Get("/users/ada/data"))["records.json"])
}

func TestAUserDownloadsAllThatIsHeldAboutThem(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	const marker, email = "zqxtakeout", "zqxtakeout3@example.com"
	marks := func(files map[string]string, want map[string]string) {
		t.Helper()
		for name, places := range want {
			kit.Same(t, "the marked fields of "+name, slices.Sorted(strings.FieldsSeq(places)), placesOf(files[name], marker))
		}
	}
	byPartner := kit.MarkByPartner(tn, marker)
	secrets := kit.MarkByUsing(tn, email, marker)
	p := tn.SignedIn(tn.Login(email, marker+"-password").Want(200))
	p.Post(kit.MobileAPI+"/device/"+kit.MarkedDevice, kit.WithToken(marker+"-push")).Want(201)

	managed := kit.Unzip(t, tn.Get(byPartner+"/data"))
	marks(managed, map[string]string{
		"profile.json": `email displayName photoURL personalInfo.firstName personalInfo.lastName player.role cms.status silverCare.status
			settings.lessons.bookmarkedLessonIds attributes.a`,
		"records.json": `collection data.MARK`,
	})
	kit.Mentions(t, managed["profile.json"], kit.MarkedPhone)
	kit.Mentions(t, managed["history.json"], marker+"@example.com") // The email and attribute that were replaced.
	kit.Mentions(t, strings.Join(placesOf(managed["history.json"], marker), " "), "data.attributes.MARK")

	own := kit.Unzip(t, p.OnInstance(1).Get("/api/user/data"))
	const account = `email name legalName contactDetails.type contactDetails.value contactDetails.label keys.label
		names.type names.name names.verifiedSource
		identifications.type identifications.issuer identifications.number identifications.verifyProvider identifications.verifyReference
		locations.type locations.label locations.address locations.city locations.region locations.postalCode locations.country`
	marks(own, map[string]string{
		"profile.json":     `email displayName username bio location.parts.MARK accountType platform athlete.position identities.subject`,
		"preferences.json": `theme channels.push.topics notifications.MARK other.MARK`,
		"account.json":     account,
		"sessions.json":    `authType device.userAgent`,
		"documents.json":   `kind name`,
	})
	kit.Mentions(t, own["devices.json"], kit.MarkedDevice)
	kit.Mentions(t, own["groups.json"], "Rowers")
	kit.Mentions(t, own["memberships.json"], p.Get("/account/memberships").Want(200).Text("0.accountId"), "owner")
	kit.Mentions(t, own["account.json"], `"role": "member"`)
	kit.Same(t, "the document", kit.PDF+marker+"-file", own["documents/"+p.Get("/api/profile").Want(200).Text("user.documents.0.id")+".pdf"])

	// The partner's download differs by the flags alone, and its history is the user's part of the feed.
	full := kit.Unzip(t, tn.Get(p.Path()+"/data"))
	marks(full, map[string]string{"account.json": account + " flags"})
	kit.Same(t, "the history", tn.Get("/events?limit=1000&userId="+p.ID).Want(200).At("events"), api.Parse(full["history.json"]))
	kit.Same(t, "the user's own history", strings.Replace(full["history.json"], `"flags":["`+marker+`"],`, "", 1), own["history.json"])

	contents := map[string][]string{}
	for _, files := range []map[string]string{managed, own, full} {
		for name, content := range files {
			if !strings.HasPrefix(name, "documents/") {
				contents[name] = append(contents[name], content)
			}
		}
	}
	for _, secret := range append(secrets, p.Token, marker+"-password", marker+"-push", "$argon2", "hash", tn.Secret, `"key":"`) {
		kit.Same(t, "files that hold "+secret, nil, kit.TablesContaining(contents, secret))
	}
	if strings.Contains(own["history.json"], strings.TrimPrefix(byPartner, "/users/")) {
		t.Error("the history has another user's events")
	}
	tn.Delete(p.Path(), "").Want(200)
	tn.Get(p.Path() + "/data").Want(404)
}
