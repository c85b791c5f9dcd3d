package e2e

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// scramble sends random commands from a small vocabulary, so that they often collide.
func scramble(tn tenant, seed uint64, steps int) {
	random := rand.New(rand.NewPCG(seed, 0))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	email := func() string {
		return pick("a", "A", "b", "λ", "Λ", "c", "d", "e", "f", "g", "h", "i") + "@example.com"
	}
	object := func() string {
		value := func() string {
			return pick(`null`, `1.50`, `"x"`, `true`, `750727362669608961`, `["x",2]`, `{"b":"x"}`, `{"b":null}`, api.JSON(strings.Repeat("long", 2500)))
		}
		return fmt.Sprintf(`{%q:%s,%q:%s}`, pick("a", "a.b"), value(), pick("c", "陳"), value())
	}
	users, keys := []string{tn.create(email())}, []string{"none"}
	for step := range steps {
		client, user := tn.on(step), pick(users[max(0, len(users)-6):]...)
		var reply *api.Reply
		switch random.IntN(14) {
		case 0, 1, 2:
			if reply = client.Post("/users", newUser(email(), `"attributes":`+object())); reply.Status == 200 {
				users = append(users, "/users/"+reply.Text("uid"))
			}
		case 3, 4:
			reply = client.Patch(user, `{"attributes":`+object()+`}`)
		case 5:
			reply = client.Patch(user, `{"email":"`+email()+`","displayName":`+pick(`null`, `"Zoë"`, `"zoe"`)+`}`)
		case 6, 7:
			reply = client.Patch(user, pick(`{"cms":{"status":"active"}}`, `{"player":null}`, `{"phoneNumber":"555"}`,
				`{"settings":{"lessons":{"bookmarkedLessonIds":[]}}}`, `{"settings":{}}`, `{"personalInfo":{"height":170.0}}`))
		case 8:
			reply = client.Put(user+"/attributes", object())
		case 9, 10:
			reply = client.Post(user+plays, object())
		case 11:
			reply = client.Delete(user, `{"deleteUserData":`+pick("true", "false")+`}`)
		case 12:
			reply = tn.admin().Patch("", `{"name":`+pick(`null`, `"One"`, `"Two"`)+`}`)
		case 13:
			id, _ := tn.newKey(pick("read", "audit"))
			reply, keys = tn.admin().Delete("/keys/"+pick(keys...), ""), append(keys, id)
		}
		if reply.Status/100 != 2 && reply.Status != 404 && reply.Status != 409 {
			tn.t.Fatalf("seed %d, step %d: %v", seed, step, reply)
		}
	}
}

// scrambleUsers does the same with what end users do, who often find themselves signed out.
func scrambleUsers(tn tenant, seed uint64, steps int) {
	random := rand.New(rand.NewPCG(seed, 1))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	issuer := tn.configure(`{"selfSignUp":true,"mailsPerRecipient":0}`).newIssuer()
	people := []person{tn.newPerson()}
	for step := range steps {
		p, email := people[max(0, len(people)-1-random.IntN(3))], pick("a", "b", "c")+"."+tn.id+"@example.com"
		client, visitor := p.on(step), tn.visitor().On(tn.site.Instance(step))
		var reply *api.Reply
		switch random.IntN(16) {
		case 0, 1, 2:
			token := issuer.Token(oidctest.Claims{
				Subject: pick("a", "b", "c", "d", "e"), Email: email, EmailVerified: random.IntN(2) == 0, AuthTime: time.Now().Add(time.Second),
			})
			reply = visitor.Post(authAPI+"/signup", `{"firebase_id_token":"`+token+`","username":`+pick(`null`, `"one"`, `"Two"`)+
				`,"profile_data":{"membership_role":"`+pick("coach", "athlete")+`","preferences":{"n":1.50}}}`)
		case 3:
			reply = visitor.Post(pick("/api/signup", authAPI+"/login"), object("email", email, "password", password))
		case 4:
			reply = visitor.Post("/api/auth/session", object("idToken", p.token))
		case 5, 6:
			reply = client.Post("/api/user/preferences", pick(`{"language":"fr"}`, `{"language":null}`, `{"notificationsEnabled":false}`))
		case 7:
			reply = client.Post("/api/user/onboarding", `{"completed":`+pick("true", "false")+`}`)
		case 8:
			reply = client.Post("/api/profile/complete", pick(`{"location":{"n":1.50}}`, `{"location":"陳"}`, `{"bio":"x","dob":"2000-01-01"}`))
		case 9, 10:
			if reply = upload(client, "scan", "a.pdf", pdf); reply.Status == 200 && random.IntN(2) == 0 {
				reply = client.Delete(reply.Text("user.documents.0.url"), "")
			}
		case 11:
			tn.configure(fmt.Sprintf(`{"sessionLifetimeSeconds":%d}`, 600<<(2*random.IntN(6))))
			reply = p.Post(authAPI+pick("/token/refresh", "/token/refresh", "/logout"), "")
		case 12:
			reply = client.Post(authAPI+"/password", object("current_password", password, "new_password", password))
		case 13:
			route := pick(authAPI+"/password-reset", "/api/resend-verification")
			visitor.Post(route, object("email", p.email)).Want(200)
			link, _ := linkIn(cmp.Or(tn.builtInMail(step, "to="+p.email).Column("messages", "text")...))
			_, page, _ := strings.Cut(link, "/link/")
			reply = visitor.Post("/link/"+cmp.Or(page, "sign-up"), "password="+password)
		case 14:
			reply = tn.Delete(p.path(), `{"deleteUserData":`+pick("true", "false")+`}`)
		case 15:
			reply, people = tn.Patch(p.path(), object("email", email)), append(people, tn.newPerson())
		}
		if reply.Status == 0 || reply.Status >= 500 {
			tn.t.Fatalf("seed %d, step %d: %v", seed, step, reply)
		}
		if reply.At("user_id") != nil {
			people = append(people, tn.signedIn(reply))
		}
	}
}

// scrambleAccounts does the same with accounts and access.
func scrambleAccounts(tn tenant, seed uint64, steps int) {
	random := rand.New(rand.NewPCG(seed, 2))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	people := []person{tn.configure(`{"anonymousAccounts":true}`).newGuest(), tn.newPerson(), tn.newPerson()}
	orgs := []string{people[1].openOrg()}
	for step := range steps {
		i := random.IntN(len(people))
		p, partner := people[i], tn.on(step)
		id, grantee := pick(p.id, p.id, pick(orgs...)), pick(people[0].id, people[1].id, people[2].id, pick(orgs...))
		client := p.on(step).With("X-Account-Id", id)
		var reply *api.Reply
		switch random.IntN(14) {
		case 0:
			if reply = client.Post("/account/org", ""); reply.Status == 201 {
				orgs = append(orgs, reply.Text("uid"))
			}
		case 1, 2, 3:
			reply = partner.Post("/accounts/"+pick(id, pick(orgs...))+"/access/"+grantee, object("role", pick("owner", "owner", "admin", "member")))
		case 4:
			reply = client.Delete("/account/access/"+grantee, "")
		case 5:
			reply = client.Patch("/account", pick(`{"languages":["en"],"name":"陳"}`, `{"languages":null}`, `{"contactDetails":[{"type":"a","value":"<&>"}]}`))
		case 6, 7, 8:
			list := pick("/names", "/identifications", "/locations", "/keys")
			bodies := map[string]string{"/names": `{"name":"Λ"}`, "/identifications": `{"type":"a","number":"1"}`, "/locations": `{"latitude":1.50,"longitude":0}`}
			if reply = client.Post("/account"+list, bodies[list]); reply.Status != 201 {
				break
			}
			if entry := list + "/" + reply.Text("id"); random.IntN(3) == 0 {
				reply = client.Delete("/account"+entry, "")
			} else {
				reply = partner.Patch("/accounts/"+id+entry, pick(`{"verified":true}`, `{"status":"rejected"}`))
			}
		case 9:
			reply = partner.Patch("/accounts/"+id, pick(`{"status":"blocked"}`, `{"status":"expired"}`, `{"flags":["a","b"]}`, `{"flags":["b"],"status":null}`))
		case 10:
			reply = client.Post("/auth/sync", "")
		case 11:
			reply = client.Patch("/account/preferences", pick(`{"communication":{"push":{"block":true}}}`, `{"privacy":{"allow":true}}`))
		case 12:
			reply = client.Post("/api/signup", object("email", newEmail(), "password", password))
		case 13:
			reply, people[i] = partner.Delete(p.path(), `{"deleteUserData":`+pick("true", "false")+`}`), tn.newPerson()
		}
		if reply.Status == 0 || reply.Status >= 500 {
			tn.t.Fatalf("seed %d, step %d: %v", seed, step, reply)
		}
	}
}

// replay restarts an installation with no read models.
func replay(t *testing.T, site *rig.Installation) {
	t.Helper()
	for _, instance := range site.Instances {
		instance.Stop()
	}
	site.Database(t).DropReadModels()
	for _, instance := range site.Instances {
		instance.Start()
	}
}

func TestReplayedReadModelsEqualTheLiveOnes(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	var tenants []tenant
	for seed := range uint64(4) {
		tn := newTenant(t, site)
		scramble(tn, seed, 80)
		scrambleUsers(tn, seed, 60)
		scrambleAccounts(tn, seed, 80)
		tenants = append(tenants, tn)
	}
	// Simultaneous appends from two instances can commit in another order than they began.
	populate(newTenant(t, site), 48)

	views := func() (all []map[string]any) {
		for _, tn := range tenants {
			all = append(all, tn.snapshot())
		}
		return all
	}
	liveViews, liveTables := views(), site.Database(t).ReadModels()
	replay(t, site)
	same(t, "the API's view", liveViews, views())
	same(t, "the tables", liveTables, site.Database(t).ReadModels())
}
