package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/e2e/internal/fcmtest"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// withFCM returns a tenant that has a service account, on an installation that sends to a stand-in.
func withFCM(t *testing.T) (tenant, *fcmtest.Server) {
	t.Helper()
	t.Parallel()
	fcm := fcmtest.Start(t)
	site := rig.NewWith(t, 2, "--fcm-url", fcm.URL)
	return newTenant(t, site).configure(`{"firebaseServiceAccount":` + fcm.ServiceAccount("acme") + `}`), fcm
}

// pushPerson is newPerson for a tenant whose custom tokens are Firebase's.
func (tn tenant) pushPerson() person {
	tn.t.Helper()
	email := newEmail()
	tn.Post("/users", object("email", email, "passwordHash", passwordHash(), "firstName", "Ada", "lastName", "Quill")).Want(200)
	return tn.signedIn(tn.login(email, password).Want(200))
}

func outcome(success bool, message string) string {
	return fmt.Sprintf(`{"success":%t,"message":%q}`, success, message)
}

func TestPush(t *testing.T) {
	tn, fcm := withFCM(t)

	tn.run("each device gets its true outcome", func(tn tenant) {
		p, quota := tn.pushPerson(), "The push provider is over its quota; try again in 120 seconds"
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
			devices[i].id = newDevice(p.Client, d.kind+"-1")
		}
		const text = "Hello <world> 🙂"
		first, second := p.notify(text).Want(200), p.Post(mobileAPI+"/user/me/notify", object("message", "Again")).Want(200)
		for _, d := range devices {
			first.Has(d.id, outcome(d.first == "Success", d.first))
			same(tn.t, "the attempts at "+d.kind, d.attempts, len(fcm.Attempts(d.kind+"-1")))
		}
		second.Has(devices[2].id, outcome(false, "Endpoint disabled for device "+devices[2].id))
		second.Has(devices[3].id, outcome(false, "Not sent: the push provider has asked for a pause"))
		p.notify(text).Want(429)
		same(tn.t, "what arrived", []string{text, "Again"}, fcm.Attempts("good-1"))
	})

	tn.run("a slow answer holds up no other, and ends", func(tn tenant) {
		p := tn.pushPerson()
		slow, good := newDevice(p.Client, fcmtest.Slow+"-2"), newDevice(p.Client, "good-2")
		p.notify("Hello").Want(200).Has(good, outcome(true, "Success")).
			Has(slow, outcome(false, "The push provider did not confirm in time; the message may still arrive"))
	})

	tn.run("the user's and the device's choices hold", func(tn tenant) {
		p := tn.pushPerson()
		id := newDevice(p.Client, "good-3")
		p.Post("/api/user/preferences", `{"notificationsEnabled":false}`).Want(200)
		p.notify("One").Want(200).Has(id, outcome(false, "The user has turned notifications off"))
		p.Post("/api/user/preferences", `{"notificationsEnabled":true}`).Want(200)
		p.notify("Two").Want(200).Has(id, outcome(true, "Success"))
		for _, body := range []string{strings.Replace(withToken("good-3"), "true", "false", 1), `{"device_type":"ANDROID"}`} {
			p.Post(mobileAPI+"/device/"+id, body).Want(201)
			p.notify(body).Want(200).Has(id, outcome(false, "Endpoint disabled for device "+id))
		}
		same(tn.t, "what arrived", []string{"Two"}, fcm.Attempts("good-3"))
	})

	tn.run("a phone that changes hands gets only its new user's messages", func(tn tenant) {
		a, b := tn.pushPerson(), tn.pushPerson()
		id := newDevice(a.Client, "good-4")
		a.Post(mobileAPI+"/user/me/logout", "").Want(200)
		b.Post(mobileAPI+"/device/"+id, withToken("good-4")).Want(201)
		a.notify("For A").Want(200).Is("{}")
		b.notify("For B").Want(200).Has(id, outcome(true, "Success"))
		same(tn.t, "what arrived", []string{"For B"}, fcm.Attempts("good-4"))
	})

	tn.run("an account that cannot sign in", func(tn tenant) {
		account := strings.Replace(fcm.ServiceAccount("revoked"), "/token/revoked", "/token/unknown", 1)
		p := newTenant(tn.t, tn.site).configure(`{"firebaseServiceAccount":` + account + `}`).pushPerson()
		id := newDevice(p.Client, "good-5")
		p.notify("Hello").Want(200).Has(id, outcome(false, "Not sent: the Firebase service account could not sign in"))
	})
}

func TestTakeoversSurviveTheTakersErasureAndAReplay(t *testing.T) {
	tn, fcm := withFCM(t)
	a, b, deleted := tn.pushPerson(), tn.pushPerson(), tn.pushPerson()
	const marker = "zqxmarker"
	kept, takenDevice, tokenless := newDevice(a.Client, "kept"), newDevice(a.Client, "left-behind"), newDevice(a.Client, marker+"-taken")
	dead, ofB := newDevice(a.Client, fcmtest.Dead+"-1"), uuid.NewString()
	b.Post(mobileAPI+"/device/"+takenDevice, withToken(marker+"-own")).Want(201)
	key := b.Post(mobileAPI+"/device/"+ofB, withToken(marker+"-taken")).Want(201).Text("certificate.private_key")
	newDevice(deleted.Client, marker+"-deleted")
	team, gone := "/teams/"+tn.newTeam(object("name", "Reds")), "/training-groups/"+tn.newTrainingGroup()
	for _, p := range []person{a, b, deleted} {
		tn.Put(team+"/members/"+p.id, "").Want(200)
		tn.Put(gone+"/members/"+p.id, "").Want(200)
	}
	tn.Patch(b.path()+"/athlete", object("position", marker)).Want(200)
	tn.With(idempotencyKey, "b").Under(mobileAPI).Post("/user/"+b.id+"/notify", object("message", marker)).Want(200).Has(ofB+".success", "true")
	same(t, "places that hold the private key", nil, traces(t, tn.site, strings.Split(key, "\n")[5]))
	same(t, "whether a device can be traced at all", true, len(traces(t, tn.site, ofB)) > 0)

	tn.Delete(gone, "").Want(200)
	tn.Delete(deleted.path(), `{"deleteUserData":false}`).Want(200)
	tn.Delete(b.path(), "").Want(200)
	check := func() {
		t.Helper()
		a.hasDevices(kept, tokenless, dead)
		same(t, "what the taken token got", []string{marker}, fcm.Attempts(marker+"-taken"))
		same(t, "what the taken device's old token got", nil, fcm.Attempts("left-behind"))
		same(t, "the members", []string{a.id}, tn.Get(team+"/members").Want(200).Column("users", "uid"))
		for _, personal := range []string{marker, ofB, takenDevice} {
			same(t, "places that hold "+personal, nil, traces(t, tn.site, personal))
		}
	}
	check()
	live, authority := tn.site.Database(t).ReadModels(), tn.Get("/device-ca").Want(200).Body
	replay(t, tn.site)
	same(t, "the tables", live, tn.site.Database(t).ReadModels())
	same(t, "the CA", authority, tn.Get("/device-ca").Want(200).Body)
	check()
	same(t, "the attempts at the dead token", 1, len(fcm.Attempts(fcmtest.Dead+"-1")))
}
