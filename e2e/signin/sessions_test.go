package signin

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// follow opens a user's stream, and reads the events that it starts with.
func follow(as api.Client) *api.Events {
	stream := as.Listen("/api/user/stream")
	stream.Next("preferences")
	stream.Next("onboarding")
	return stream
}

func TestRevocationBitesAtOnceOnEveryInstance(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for name, revoke := range map[string]func(p kit.Person, browser api.Client){
		"ending the session": func(p kit.Person, _ api.Client) {
			p.Delete("/api/user/sessions/"+p.Get("/api/user/sessions").Text("sessions.0.id"), "").Want(200)
			p.Get("/api/user/sessions").Want(200).Has("sessions.0.current", "true").Lacks("sessions.1")
		},
		"a logout":   func(_ kit.Person, browser api.Client) { browser.Post("/api/auth/logout", "").Want(200) },
		"a deletion": func(p kit.Person, _ api.Client) { p.Tn.Delete(p.Path(), `{"deleteUserData":false}`).Want(200) },
		"an erasure": func(p kit.Person, _ api.Client) { p.Tn.Delete(p.Path(), "").Want(200) },
	} {
		tn.Run(name, func(tn kit.Tenant) {
			p := tn.NewPerson()
			browser := p.Browser()
			there := browser.On(tn.Site.Instance(1))
			streams := []*api.Events{follow(browser), follow(there)}
			revoke(p, browser)
			there.Get("/api/me/status").Want(401)
			for _, stream := range streams {
				stream.Next("revoked")
				stream.Ends()
			}
		})
	}
	p := tn.NewPerson()
	for _, id := range []string{"junk", "%00", p.ID} {
		p.Delete("/api/user/sessions/"+id, "").Want(404)
	}
}

func TestTheStreamPushesWhatChanges(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p, other := tn.NewPerson(), tn.NewPerson()
	streams := []*api.Events{follow(p.OnInstance(0)), follow(p.Browser().On(tn.Site.Instance(1)))}
	for n, language := range []string{"fr", "de"} {
		// None of these three is news.
		other.Post("/api/user/preferences", `{"language":"it"}`).Want(200)
		p.Post("/api/profile/complete", kit.Object("bio", language)).Want(200)
		p.Browser().Post("/api/auth/logout", "").Want(200)

		shown := p.OnInstance(n).Post("/api/user/preferences", kit.Object("language", language, "theme", "a\nb")).Want(200).At("preferences")
		for _, stream := range streams {
			stream.Next("preferences").Is(api.JSON(shown))
		}
		body := api.JSON(map[string]bool{"completed": n == 0})
		p.OnInstance(n).Post("/api/user/onboarding", body).Want(200)
		p.OnInstance(n+1).Get("/api/me/status").Has("onboarded", api.JSON(n == 0))
		for _, stream := range streams {
			stream.Next("onboarding").Is(body)
		}
	}

	for range 31 {
		follow(p.Client)
	}
	p.Get("/api/user/stream").Want(429).Says("at most 32")
}

func TestAServerDrainsWithAStreamOpen(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	p := kit.NewTenant(t, site).NewPerson()
	browser := p.Browser()
	stream := follow(browser)
	site.Instance(0).Stop()
	stream.Ends()

	site.Instance(0).Start()
	p.Post("/api/user/preferences", `{"language":"fr"}`).Want(200)
	browser.Listen("/api/user/stream").Next("preferences").Has("language", `"fr"`)
}

func TestTwoSessionsMayUseTheSameIdempotencyKey(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	var devices []api.Client
	for _, token := range []string{p.Token, p.Phone().JWT} {
		fresh := tn.Bearer(token).With(kit.IdempotencyKey, "refresh").Post(kit.AuthAPI+"/token/refresh", "").Want(200).Text("access_token")
		devices = append(devices, tn.Bearer(fresh))
	}
	for _, device := range devices {
		device.With(kit.IdempotencyKey, "logout").Post(kit.AuthAPI+"/logout", "").Want(200)
		device.Get(kit.AuthAPI + "/me").Want(401)
	}
}

func TestAMobileSession(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p, mobile := tn.NewPerson(), tn.Visitor().Under(kit.MobileAPI)
	tn.Patch(p.Path(), `{"personalInfo":{"gender":"MALE","height":180,"weight":63.5,"birthDate":"2000-01-01"}}`).Want(200)
	mobile.Post("/user/login", kit.Object("email", p.Email, "password", "wrong")).Want(400).HasHeader("Status", "Unauthorized")
	mobile.Post("/user/login", `{"email":1}`).Want(400).HasHeader("Status", "InvalidSchema")
	mobile.With("Content-Type", "text/plain").Post("/user/login", `{}`).Want(415)
	mobile.Get("/nowhere").Want(404).HasHeader("Status", "UnknownEndpoint")

	phone := p.Phone()
	phone.With("Accept", "text/html").Get("/user/me").Want(415)
	phone.Get("/user/"+p.ID).Want(200).Has("user.personal_data.birth_date", `"2000-01-01"`).
		Has("user.biometric_data", `{"gender":"male","height":{"ft_in":[5,11],"m":1.8},"mass":{"lb":140,"kg":63.5}}`)
	renew := func(id string) *api.Reply {
		return mobile.On(tn.Site.Instance(1)).Post("/user/"+id+"/authorise", kit.Object("session_token", phone.SessionToken))
	}
	renew(tn.NewPerson().ID).Want(400)
	renew("e8514489-8de9-47e0-b3d5-b15da244783f").Want(404)
	renewed := mobile.With("Authorization", renew(p.ID).Want(200).Text("authorization.jwt"))

	kit.Same(t, "the body", "", string(renewed.Post("/user/"+p.ID+"/logout", "").Want(200).Body))
	phone.Get("/user/me").Want(401)
	renew(p.ID).Want(400)
	p.Get(kit.MobileAPI + "/user/me").Want(200)
}
