package e2e

import (
	"maps"
	"slices"
	"sync"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// twoOwners returns an organisation and its owners.
func (tn tenant) twoOwners() (org string, owners [2]person) {
	owners = [2]person{tn.newPerson(), tn.newPerson()}
	org = owners[0].openOrg()
	tn.grant(org, owners[1].id, "owner")
	return org, owners
}

func TestTwoOwnersGoingAtOnceLeaveOne(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	type way struct {
		name string
		send func(p person, org string, instance int) *api.Reply
	}
	ways := []way{
		{"leaves", func(p person, org string, n int) *api.Reply {
			return p.on(n).With("X-Account-Id", org).Delete("/account/access/"+p.id, "")
		}},
		{"is demoted", func(p person, org string, n int) *api.Reply {
			return p.tn.on(n).Post("/accounts/"+org+"/access/"+p.id, object("role", "admin"))
		}},
		{"is deleted", func(p person, _ string, n int) *api.Reply { return p.tn.on(n).Delete(p.path(), "") }},
	}
	for i, first := range ways {
		for _, second := range ways[i:] {
			tn.run("one "+first.name+" and one "+second.name, func(tn tenant) {
				for range 3 {
					org, owners := tn.twoOwners()
					replies := atOnce(2, func(n int) *api.Reply { return []way{first, second}[n].send(owners[n], org, n) })
					refused := slices.IndexFunc(replies, func(r *api.Reply) bool { return r.Status == 409 })
					if refused < 0 || replies[1-refused].Status/100 != 2 {
						tn.t.Fatalf("want one success and one 409:\n%v\n%v", replies[0], replies[1])
					}
					roles := tn.roles(org)
					maps.DeleteFunc(roles, func(_ string, role any) bool { return role == "admin" })
					same(tn.t, "the owners", map[string]any{owners[refused].id: "owner"}, roles)
					owners[refused].actingFor(org).Post("/account/keys", "").Want(201)
				}
			})
		}
	}
}

func TestAGrantThatRacesWithADeletionDoesNotStay(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	owner := tn.newPerson()
	first, second := owner.openOrg(), owner.openOrg()
	for range 8 {
		user := tn.create(newEmail())
		id := user[len("/users/"):]
		tn.grant(first, id, "member")
		atOnce(2, func(n int) *api.Reply {
			if n == 0 {
				return tn.Post("/accounts/"+second+"/access/"+id, object("role", "owner"))
			}
			return tn.on(1).Delete(user, "")
		})[1].Want(200)
	}
	tn.hasAccess(first, owner.id, "owner")
	tn.hasAccess(second, owner.id, "owner")
}

func TestAPartnerRecoversAnOrganisation(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	lost, heir := tn.newPerson(), tn.newPerson()
	org := lost.openOrg()
	tn.unchangedBy(func() {
		tn.Delete(lost.path(), "").Want(409).Says(org)
		tn.Delete("/accounts/"+org+"/access/"+lost.id, "").Want(409)
	})
	tn.grant(org, heir.id, "owner")
	tn.Delete(lost.path(), "").Want(200)
	tn.hasAccess(org, heir.id, "owner")
	heir.actingFor(org).Post("/account/access/"+lost.id, "").Want(404)
}

func TestDeletionsThatAreCutShortFinishByThemselves(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn, server := newTenant(t, site), site.Instance(0)
	org, owners := tn.twoOwners()
	remove := func(p person) (*api.Reply, error) { return tn.With(idempotencyKey, p.id).Try("DELETE", p.path(), "") }

	// Each step waits for the projections, so both deletions stop after their first.
	release := site.Database(t).BlockProjections()
	var requests sync.WaitGroup
	for _, p := range owners {
		requests.Go(func() { _, _ = remove(p) })
	}
	for _, p := range owners {
		rig.Eventually(t, "the deletion has begun", func() bool { return slices.Contains(site.Outline(t, tn.stream(p.path())), "account.leaving_started") })
	}
	server.Kill()
	requests.Wait()
	release()
	server.Start()

	rig.Eventually(t, "one is deleted and the other takes grants again", func() bool {
		left := slices.Collect(maps.Keys(tn.roles(org)))
		return len(left) == 1 && tn.Post("/accounts", object("ownerId", left[0])).Status == 201
	})
	for _, p := range owners {
		get, repeat := 404, 200
		if tn.roles(org)[p.id] == "owner" {
			get, repeat = 200, 409
		}
		tn.Get(p.path()).Want(get)
		reply, _ := remove(p)
		reply.Want(repeat)
	}
}
