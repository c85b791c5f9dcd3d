package history

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// scrambleUsers does the same with what end users do, who often find themselves signed out.
func scrambleUsers(tn kit.Tenant, seed uint64, steps int) {
	random := rand.New(rand.NewPCG(seed, 1))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	issuer := tn.Configure(`{"selfSignUp":true,"mailsPerRecipient":0}`).NewIssuer()
	people := []kit.Person{tn.NewPerson()}
	for step := range steps {
		p, email := people[max(0, len(people)-1-random.IntN(3))], pick("a", "b", "c")+"."+tn.ID+"@example.com"
		client, visitor := p.OnInstance(step), tn.Visitor().On(tn.Site.Instance(step))
		var reply *api.Reply
		switch random.IntN(16) {
		case 0, 1, 2:
			token := issuer.Token(oidctest.Claims{
				Subject: pick("a", "b", "c", "d", "e"), Email: email, EmailVerified: random.IntN(2) == 0, AuthTime: time.Now().Add(time.Second),
			})
			reply = visitor.Post(kit.AuthAPI+"/signup", `{"firebase_id_token":"`+token+`","username":`+pick(`null`, `"one"`, `"Two"`)+
				`,"profile_data":{"membership_role":"`+pick("coach", "athlete")+`","preferences":{"n":1.50}}}`)
		case 3:
			reply = visitor.Post(pick("/api/signup", kit.AuthAPI+"/login"), kit.Object("email", email, "password", kit.Password))
		case 4:
			reply = visitor.Post("/api/auth/session", kit.Object("idToken", p.Token))
		case 5, 6:
			reply = client.Post("/api/user/preferences", pick(`{"language":"fr"}`, `{"language":null}`, `{"notificationsEnabled":false}`))
		case 7:
			reply = client.Post("/api/user/onboarding", `{"completed":`+pick("true", "false")+`}`)
		case 8:
			reply = client.Post("/api/profile/complete", pick(`{"location":{"n":1.50}}`, `{"location":"陳"}`, `{"bio":"x","dob":"2000-01-01"}`))
		case 9, 10:
			if reply = kit.Upload(client, "scan", "a.pdf", kit.PDF); reply.Status == 200 && random.IntN(2) == 0 {
				reply = client.Delete(reply.Text("user.documents.0.url"), "")
			}
		case 11:
			tn.Configure(fmt.Sprintf(`{"sessionLifetimeSeconds":%d}`, 600<<(2*random.IntN(6))))
			reply = p.Post(kit.AuthAPI+pick("/token/refresh", "/token/refresh", "/logout"), "")
		case 12:
			reply = client.Post(kit.AuthAPI+"/password", kit.Object("current_password", kit.Password, "new_password", kit.Password))
		case 13:
			route := pick(kit.AuthAPI+"/password-reset", "/api/resend-verification")
			visitor.Post(route, kit.Object("email", p.Email)).Want(200)
			link, _ := kit.LinkIn(cmp.Or(tn.BuiltInMail(step, "to="+p.Email).Column("messages", "text")...))
			_, page, _ := strings.Cut(link, "/link/")
			reply = visitor.Post("/link/"+cmp.Or(page, "sign-up"), "password="+kit.Password)
		case 14:
			reply = tn.Delete(p.Path(), `{"deleteUserData":`+pick("true", "false")+`}`)
		case 15:
			reply, people = tn.Patch(p.Path(), kit.Object("email", email)), append(people, tn.NewPerson())
		}
		if reply.Status == 0 || reply.Status >= 500 {
			tn.T.Fatalf("seed %d, step %d: %v", seed, step, reply)
		}
		if reply.At("user_id") != nil {
			people = append(people, tn.SignedIn(reply))
		}
	}
}

// scrambleAccounts does the same with accounts and access.
func scrambleAccounts(tn kit.Tenant, seed uint64, steps int) {
	random := rand.New(rand.NewPCG(seed, 2))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	people := []kit.Person{tn.Configure(`{"anonymousAccounts":true}`).NewGuest(), tn.NewPerson(), tn.NewPerson()}
	orgs := []string{people[1].OpenOrg()}
	for step := range steps {
		i := random.IntN(len(people))
		p, partner := people[i], tn.OnInstance(step)
		id, grantee := pick(p.ID, p.ID, pick(orgs...)), pick(people[0].ID, people[1].ID, people[2].ID, pick(orgs...))
		client := p.OnInstance(step).With("X-Account-Id", id)
		var reply *api.Reply
		switch random.IntN(14) {
		case 0:
			if reply = client.Post("/account/org", ""); reply.Status == 201 {
				orgs = append(orgs, reply.Text("uid"))
			}
		case 1, 2, 3:
			reply = partner.Post("/accounts/"+pick(id, pick(orgs...))+"/access/"+grantee, kit.Object("role", pick("owner", "owner", "admin", "member")))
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
			reply = client.Post("/api/signup", kit.Object("email", kit.NewEmail(), "password", kit.Password))
		case 13:
			reply, people[i] = partner.Delete(p.Path(), `{"deleteUserData":`+pick("true", "false")+`}`), tn.NewPerson()
		}
		if reply.Status == 0 || reply.Status >= 500 {
			tn.T.Fatalf("seed %d, step %d: %v", seed, step, reply)
		}
	}
}

func TestReplayedReadModelsEqualTheLiveOnes(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	var tenants []kit.Tenant
	for seed := range uint64(4) {
		tn := kit.NewTenant(t, site)
		kit.RandomWrites(tn, seed, 80)
		scrambleUsers(tn, seed, 60)
		scrambleAccounts(tn, seed, 80)
		tenants = append(tenants, tn)
	}
	// Simultaneous appends from two instances can commit in another order than they began.
	kit.Populate(kit.NewTenant(t, site), 48)

	views := func() (all []map[string]any) {
		for _, tn := range tenants {
			all = append(all, tn.Snapshot())
		}
		return all
	}
	liveViews, liveTables := views(), site.Database(t).ReadModels()
	kit.Replay(t, site)
	kit.Same(t, "the API's view", liveViews, views())
	kit.Same(t, "the tables", liveTables, site.Database(t).ReadModels())
}
