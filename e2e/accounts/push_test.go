package accounts

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/e2e/internal/fcmtest"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// withFCM returns a tenant that has a service account, on an installation that sends to a stand-in.
func withFCM(t *testing.T) (kit.Tenant, *fcmtest.Server) {
	t.Helper()
	t.Parallel()
	fcm := fcmtest.Start(t)
	site := rig.NewWith(t, 2, "--fcm-url", fcm.URL)
	return kit.NewTenant(t, site).Configure(`{"firebaseServiceAccount":` + fcm.ServiceAccount("acme") + `}`), fcm
}

func outcome(success bool, message string) string {
	return fmt.Sprintf(`{"success":%t,"message":%q}`, success, message)
}

func TestPush(t *testing.T) {
	tn, fcm := withFCM(t)

	tn.Run("each device gets its true outcome", func(tn kit.Tenant) {
		p, quota := tn.PushPerson(), "The push provider is over its quota; try again in 120 seconds"
		devices := []struct {
			kind, first string
			attempts    int
			id          string
		}{
			{kind: "good", first: "Success", attempts: 2},
			{kind: fcmtest.Flaky, first: "Success", attempts: 3},
			{kind: fcmtest.Dead, first: "The push token is no longer registered", attempts: 1},
			{kind: fcmtest.Limited, first: quota, attempts: 1},
			{kind: fcmtest.Malformed, first: "The push provider refused the message with status 400", attempts: 2},
			{kind: fcmtest.Foreign, first: "The push provider refused the message with status 403", attempts: 2},
			{kind: fcmtest.Lost, first: "The push provider refused the message with status 404", attempts: 2},
			{kind: fcmtest.Broken, first: "The push provider failed with status 500", attempts: 2},
		}
		for i, d := range devices {
			devices[i].id = kit.NewDevice(p.Client, d.kind+"-1")
		}
		const text = "Hello <world> 🙂"
		first, second := p.Notify(text).Want(200), p.Post(kit.MobileAPI+"/user/me/notify", kit.Object("message", "Again")).Want(200)
		for _, d := range devices {
			first.Has(d.id, outcome(d.first == "Success", d.first))
			kit.Same(tn.T, "the attempts at "+d.kind, d.attempts, len(fcm.Attempts(d.kind+"-1")))
		}
		second.Has(devices[2].id, outcome(false, "Endpoint disabled for device "+devices[2].id))
		second.Has(devices[3].id, outcome(false, "Not sent: the push provider has asked for a pause"))
		p.Notify(text).Want(429)
		kit.Same(tn.T, "what arrived", []string{text, "Again"}, fcm.Attempts("good-1"))
	})

	tn.Run("a slow answer holds up no other, and ends", func(tn kit.Tenant) {
		p := tn.PushPerson()
		slow, good := kit.NewDevice(p.Client, fcmtest.Slow+"-2"), kit.NewDevice(p.Client, "good-2")
		p.Notify("Hello").Want(200).Has(good, outcome(true, "Success")).
			Has(slow, outcome(false, "The push provider did not confirm in time; the message may still arrive"))
	})

	tn.Run("the user's and the device's choices hold", func(tn kit.Tenant) {
		p := tn.PushPerson()
		id := kit.NewDevice(p.Client, "good-3")
		p.Post("/api/user/preferences", `{"notificationsEnabled":false}`).Want(200)
		p.Notify("One").Want(200).Has(id, outcome(false, "The user has turned notifications off"))
		p.Post("/api/user/preferences", `{"notificationsEnabled":true}`).Want(200)
		p.Notify("Two").Want(200).Has(id, outcome(true, "Success"))
		for _, body := range []string{strings.Replace(kit.WithToken("good-3"), "true", "false", 1), `{"device_type":"ANDROID"}`} {
			p.Post(kit.MobileAPI+"/device/"+id, body).Want(201)
			p.Notify(body).Want(200).Has(id, outcome(false, "Endpoint disabled for device "+id))
		}
		kit.Same(tn.T, "what arrived", []string{"Two"}, fcm.Attempts("good-3"))
	})

	tn.Run("a phone that changes hands gets only its new user's messages", func(tn kit.Tenant) {
		a, b := tn.PushPerson(), tn.PushPerson()
		id := kit.NewDevice(a.Client, "good-4")
		a.Post(kit.MobileAPI+"/user/me/logout", "").Want(200)
		b.Post(kit.MobileAPI+"/device/"+id, kit.WithToken("good-4")).Want(201)
		a.Notify("For A").Want(200).Is("{}")
		b.Notify("For B").Want(200).Has(id, outcome(true, "Success"))
		kit.Same(tn.T, "what arrived", []string{"For B"}, fcm.Attempts("good-4"))
	})

	tn.Run("an account that cannot sign in", func(tn kit.Tenant) {
		account := strings.Replace(fcm.ServiceAccount("revoked"), "/token/revoked", "/token/unknown", 1)
		p := kit.NewTenant(tn.T, tn.Site).Configure(`{"firebaseServiceAccount":` + account + `}`).PushPerson()
		id := kit.NewDevice(p.Client, "good-5")
		p.Notify("Hello").Want(200).Has(id, outcome(false, "Not sent: the Firebase service account could not sign in"))
	})
}

func TestTakeoversSurviveTheTakersErasureAndAReplay(t *testing.T) {
	tn, fcm := withFCM(t)
	a, b, deleted := tn.PushPerson(), tn.PushPerson(), tn.PushPerson()
	const marker = "zqxmarker"
	kept, takenDevice, tokenless := kit.NewDevice(a.Client, "kept"), kit.NewDevice(a.Client, "left-behind"), kit.NewDevice(a.Client, marker+"-taken")
	dead, ofB := kit.NewDevice(a.Client, fcmtest.Dead+"-1"), uuid.NewString()
	b.Post(kit.MobileAPI+"/device/"+takenDevice, kit.WithToken(marker+"-own")).Want(201)
	key := b.Post(kit.MobileAPI+"/device/"+ofB, kit.WithToken(marker+"-taken")).Want(201).Text("certificate.private_key")
	kit.NewDevice(deleted.Client, marker+"-deleted")
	team, gone := "/teams/"+tn.NewTeam(kit.Object("name", "Reds")), "/training-groups/"+tn.NewTrainingGroup()
	for _, p := range []kit.Person{a, b, deleted} {
		tn.Put(team+"/members/"+p.ID, "").Want(200)
		tn.Put(gone+"/members/"+p.ID, "").Want(200)
	}
	tn.Patch(b.Path()+"/athlete", kit.Object("position", marker)).Want(200)
	tn.With(kit.IdempotencyKey, "b").Under(kit.MobileAPI).Post("/user/"+b.ID+"/notify", kit.Object("message", marker)).Want(200).Has(ofB+".success", "true")
	kit.Same(t, "places that hold the private key", nil, kit.Traces(t, tn.Site, strings.Split(key, "\n")[5]))
	kit.Same(t, "whether a device can be traced at all", true, len(kit.Traces(t, tn.Site, ofB)) > 0)

	tn.Delete(gone, "").Want(200)
	tn.Delete(deleted.Path(), `{"deleteUserData":false}`).Want(200)
	tn.Delete(b.Path(), "").Want(200)
	check := func() {
		t.Helper()
		hasDevices(a, kept, tokenless, dead)
		kit.Same(t, "what the taken token got", []string{marker}, fcm.Attempts(marker+"-taken"))
		kit.Same(t, "what the taken device's old token got", nil, fcm.Attempts("left-behind"))
		kit.Same(t, "the members", []string{a.ID}, tn.Get(team+"/members").Want(200).Column("users", "uid"))
		for _, personal := range []string{marker, ofB, takenDevice} {
			kit.Same(t, "places that hold "+personal, nil, kit.Traces(t, tn.Site, personal))
		}
	}
	check()
	live, authority := tn.Site.Database(t).ReadModels(), tn.Get("/device-ca").Want(200).Body
	kit.Replay(t, tn.Site)
	kit.Same(t, "the tables", live, tn.Site.Database(t).ReadModels())
	kit.Same(t, "the CA", authority, tn.Get("/device-ca").Want(200).Body)
	check()
	kit.Same(t, "the attempts at the dead token", 1, len(fcm.Attempts(fcmtest.Dead+"-1")))
}
