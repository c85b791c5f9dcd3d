package accounts

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestClosingEndsAllAccessAndErasesTheOrganisation(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2, kit.AllowLoopback)
	tn := kit.NewTenant(t, site)
	const name = "zqxkites"
	owner, admin, client := tn.NewPerson(), verifiedPerson(tn), tn.NewPerson()
	opening := owner.With(kit.IdempotencyKey, "open")
	org := opening.Post("/account/org", kit.Object("name", name)).Want(201).Text("uid")
	as := owner.ActingFor(org)
	as.Post("/account/locations", kit.Object("city", name)).Want(201)
	key := tn.Visitor().On(site.Instance(1)).With("X-Api-Key", as.Post("/account/keys", "").Want(201).Text("key"))
	tn.Grant(org, admin.ID, "admin")
	tn.Grant(client.ID, org, "admin")
	token := owner.Invite(org, admin.Email, "owner")
	key.Get("/account").Want(200)
	receiver := tn.Subscribe("account.closed")

	members := kit.Query("filter", `organizations eq "`+org+`"`)
	kit.Same(t, "the members", 2, len(tn.Get(members).Want(200).Column("users", "uid")))

	membersThen := members + "&asOf=" + time.Now().UTC().Format(time.RFC3339Nano)
	kit.Same(t, "the members then", 2, len(tn.Get(membersThen).Want(200).Column("users", "uid")))

	admin.ActingFor(org).Delete("/account", "").Want(403)
	as.Delete("/account", "").Want(204)

	key.Get("/account").Want(401)
	for _, account := range []string{org, client.ID} {
		admin.OnInstance(1).With("X-Account-Id", account).Get("/account").Want(403)
	}
	tn.Get(members).Want(200).Has("users", `[]`)
	kit.Same(t, "the members then", 2, len(tn.Get(membersThen).Want(200).Column("users", "uid")))
	tn.Get(members+"&asOf=2999-01-01").Want(200).Has("users", `[]`)
	accept(admin.Client, token).Want(400)
	tn.HasAccess(client.ID, client.ID, "owner")
	tn.OnInstance(1).Get("/accounts/" + org).Want(404)
	tn.Post("/accounts/"+org+"/access/"+admin.ID, "").Want(404)
	tn.Post("/accounts/"+client.ID+"/access/"+org, "").Want(404)
	tn.Delete("/accounts/"+org, "").Want(404)
	opening.Post("/account/org", kit.Object("name", name)).Want(410)
	kit.Same(t, "where the name can be read", nil, kit.Traces(t, site, name))

	history := tn.OnInstance(1).Get("/accounts/"+org+"/history").Want(200).
		Has("events.0.type", `"account.opened"`).Has("events.0.erased", "true")
	types := history.Column("events", "type")
	if types[len(types)-1] != "account.closed" || strings.Contains(string(history.Body), name) {
		t.Errorf("want only the outline: %v", history)
	}
	tn.Get("/accounts/" + org + "/access?atVersion=2").Want(410)
	receiver.HasGot("account.closed")
	rig.Eventually(t, "the grant to the organisation is revoked", func() bool {
		return slices.Contains(site.EventTypes(t, tn.Stream(client.Path())), "account.access_revoked")
	})
	tn.Delete(owner.Path(), "").Want(200)
	kit.Replay(t, site)
}

func TestALastOwnerGoesOnlyWithTheirOrganisations(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	shared, owners := twoOwners(tn)
	leaver := owners[0]
	first, second := leaver.OpenOrg(), leaver.OpenOrg()

	tn.UnchangedBy(func() {
		tn.Delete(leaver.Path(), "").Want(409).Says(first+", "+second+";").
			Has("organizations", `["`+first+`","`+second+`"]`)
		tn.Delete(leaver.Path()+"?closeOrganizations=true", `{"closeOrganizations":false}`).Want(400)
		tn.With("If-Match", `"999"`).Delete(leaver.Path(), `{"closeOrganizations":true}`).Want(412)
	})
	tn.Get("/accounts/" + first).Want(200)
	tn.Delete(leaver.Path(), `{"closeOrganizations":true}`).Want(200)
	tn.IsGone(leaver.Path())
	tn.Get("/accounts/" + first).Want(404)
	tn.Get("/accounts/" + second).Want(404)
	tn.HasAccess(shared, owners[1].ID, "owner")
}

func TestWhatRacesWithAClosingLeavesNothing(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for range 6 {
		org, owners := twoOwners(tn)
		other, second := tn.NewPerson(), tn.OnInstance(1)
		requests := []func() *api.Reply{
			func() *api.Reply { return second.Post("/accounts/"+org+"/access/"+other.ID, "") },
			func() *api.Reply { return second.Post("/accounts/"+other.ID+"/access/"+org, "") },
			func() *api.Reply {
				return owners[0].OnInstance(1).With("X-Account-Id", org).Post("/account/invitations", kit.Object("email", other.Email))
			},
			func() *api.Reply { return second.Delete(owners[1].Path(), "") },
			func() *api.Reply { return tn.Delete("/accounts/"+org, "") },
		}
		replies := kit.Concurrently(len(requests), func(n int) *api.Reply { return requests[n]() })
		for _, reply := range replies[:3] {
			if !slices.Contains([]int{201, 403, 404}, reply.Status) {
				t.Errorf("got %v", reply)
			}
		}
		replies[3].Want(200)
		replies[4].Want(200)
		other.Get("/account/memberships").Want(200).Is(`[]`)
		tn.HasAccess(other.ID, other.ID, "owner")
		tn.BuiltInMail(0, "to="+other.Email).Want(200).Has("messages", `[]`)
	}
}
