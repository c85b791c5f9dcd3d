package e2e

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// unzip returns the files of a download, by name.
func unzip(t *testing.T, reply *api.Reply) map[string]string {
	t.Helper()
	reply.Want(200).HasHeader("Content-Disposition", "attachment; filename=user-data.zip").HasHeader("Cache-Control", "no-store")
	archive, err := zip.NewReader(bytes.NewReader(reply.Body), int64(len(reply.Body)))
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, file := range archive.File {
		content, err := fs.ReadFile(archive, file.Name)
		if err != nil {
			t.Fatal(err)
		}
		files[file.Name] = string(content)
	}
	return files
}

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
	tn := newTenant(t, rig.Shared(t))
	const record = `{"collection":"plays","id":"first","data":{"score":1.50},"createdAt":"2019-03-04T05:06:07.000Z"}`
	tn.imports(`{"uid":"ada","records":[` + record + `]}`)
	same(t, "the records", "[\n"+record+"\n]\n", unzip(t, tn.Get("/users/ada/data"))["records.json"])
}

func TestAUserDownloadsAllThatIsHeldAboutThem(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	const marker, email = "zqxtakeout", "zqxtakeout3@example.com"
	marks := func(files map[string]string, want map[string]string) {
		t.Helper()
		for name, places := range want {
			same(t, "the marked fields of "+name, slices.Sorted(strings.FieldsSeq(places)), placesOf(files[name], marker))
		}
	}
	byPartner := markByPartner(tn, marker)
	secrets := markByUsing(tn, email, marker)
	p := tn.signedIn(tn.login(email, marker+"-password").Want(200))
	p.Post(mobileAPI+"/device/"+markedDevice, withToken(marker+"-push")).Want(201)

	managed := unzip(t, tn.Get(byPartner+"/data"))
	marks(managed, map[string]string{
		"profile.json": `email displayName photoURL personalInfo.firstName personalInfo.lastName player.role cms.status silverCare.status
			settings.lessons.bookmarkedLessonIds attributes.a`,
		"records.json": `collection data.MARK`,
	})
	mentions(t, managed["profile.json"], markedPhone)
	mentions(t, managed["history.json"], marker+"@example.com") // The email and attribute that were replaced.
	mentions(t, strings.Join(placesOf(managed["history.json"], marker), " "), "data.attributes.MARK")

	own := unzip(t, p.on(1).Get("/api/user/data"))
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
	mentions(t, own["devices.json"], markedDevice)
	mentions(t, own["groups.json"], "Rowers")
	mentions(t, own["memberships.json"], p.Get("/account/memberships").Want(200).Text("0.accountId"), "owner")
	mentions(t, own["account.json"], `"role": "member"`)
	same(t, "the document", pdf+marker+"-file", own["documents/"+p.Get("/api/profile").Want(200).Text("user.documents.0.id")+".pdf"])

	// The partner's download differs by the flags alone, and its history is the user's part of the feed.
	full := unzip(t, tn.Get(p.path()+"/data"))
	marks(full, map[string]string{"account.json": account + " flags"})
	same(t, "the history", tn.Get("/events?limit=1000&userId="+p.id).Want(200).At("events"), api.Parse(full["history.json"]))
	same(t, "the user's own history", strings.Replace(full["history.json"], `"flags":["`+marker+`"],`, "", 1), own["history.json"])

	contents := map[string][]string{}
	for _, files := range []map[string]string{managed, own, full} {
		for name, content := range files {
			if !strings.HasPrefix(name, "documents/") {
				contents[name] = append(contents[name], content)
			}
		}
	}
	for _, secret := range append(secrets, p.token, marker+"-password", marker+"-push", "$argon2", "hash", tn.secret, `"key":"`) {
		same(t, "files that hold "+secret, nil, holding(contents, secret))
	}
	if strings.Contains(own["history.json"], strings.TrimPrefix(byPartner, "/users/")) {
		t.Error("the history has another user's events")
	}
	tn.Delete(p.path(), "").Want(200)
	tn.Get(p.path() + "/data").Want(404)
}
