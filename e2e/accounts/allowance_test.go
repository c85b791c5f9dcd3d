package accounts

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestOrganisationsAndUnaskedGrantsAreLimited(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	stranger, victim, friend := tn.NewPerson(), tn.NewPerson(), tn.NewPerson()
	var organisations []string
	for range 25 {
		opened := kit.Concurrently(20, func(int) *api.Reply { return stranger.Post("/account/org", "") })
		for _, reply := range opened {
			organisations = append(organisations, reply.Want(201).Text("uid"))
		}
	}
	stranger.OnInstance(1).Post("/account/org", "").Want(409).
		Has("message", `"a user may open at most 500 organisations, counting those that they joined by invitation"`)

	grant := func(n int) *api.Reply {
		return stranger.ActingFor(organisations[n]).Post("/account/access/"+victim.ID, "")
	}
	for round := range 10 {
		granted := kit.Concurrently(20, func(i int) *api.Reply { return grant(20*round + i) })
		kit.Same(t, "statuses", map[int]int{201: 20}, kit.Statuses(granted))
	}
	grant(200).Want(409).Has("message", `"you may give this user a role on at most 200 accounts"`)

	// The stranger has used up nobody's allowance but their own.
	tn.Grant(organisations[200], victim.ID, "member")
	friend.Post("/account/access/"+victim.ID, "").Want(201)
	tn.Grant(victim.OpenOrg(), friend.ID, "owner")

	tn.Delete(victim.Path(), "").Want(200)
	for _, n := range []int{0, 199, 200} {
		tn.HasAccess(organisations[n], stranger.ID, "owner")
	}
}

func TestTheGrantsThatAUserGivesAreThrottled(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	giver, grantee := tn.NewPerson(), tn.NewPerson()
	grant := func(i int) *api.Reply { return giver.OnInstance(i).Post("/account/access/"+grantee.ID, "") }
	for range 50 {
		kit.Same(t, "statuses", map[int]int{201: 20}, kit.Statuses(kit.Concurrently(20, grant)))
	}
	grant(0).Want(429).Has("message", `"too many grants (a user may give 1000 an hour); try again later"`)
	tn.Grant(giver.ID, grantee.ID, "admin")
}
