package accounts

import (
	"maps"
	"slices"
	"sync"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// twoOwners returns an organisation and its owners.
func twoOwners(tn kit.Tenant) (org string, owners [2]kit.Person) {
	owners = [2]kit.Person{tn.NewPerson(), tn.NewPerson()}
	org = owners[0].OpenOrg()
	tn.Grant(org, owners[1].ID, "owner")
	return org, owners
}

func TestTwoOwnersGoingAtOnceLeaveOne(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	type way struct {
		name string
		send func(p kit.Person, org string, instance int) *api.Reply
	}
	ways := []way{
		{"leaves", func(p kit.Person, org string, n int) *api.Reply {
			return p.OnInstance(n).With("X-Account-Id", org).Delete("/account/access/"+p.ID, "")
		}},
		{"is demoted", func(p kit.Person, org string, n int) *api.Reply {
			return p.Tn.OnInstance(n).Post("/accounts/"+org+"/access/"+p.ID, kit.Object("role", "admin"))
		}},
		{"is deleted", func(p kit.Person, _ string, n int) *api.Reply { return p.Tn.OnInstance(n).Delete(p.Path(), "") }},
	}
	for i, first := range ways {
		for _, second := range ways[i:] {
			tn.Run("one "+first.name+" and one "+second.name, func(tn kit.Tenant) {
				for range 3 {
					org, owners := twoOwners(tn)
					replies := kit.Concurrently(2, func(n int) *api.Reply { return []way{first, second}[n].send(owners[n], org, n) })
					refused := slices.IndexFunc(replies, func(r *api.Reply) bool { return r.Status == 409 })
					if refused < 0 || replies[1-refused].Status/100 != 2 {
						tn.T.Fatalf("want one success and one 409:\n%v\n%v", replies[0], replies[1])
					}
					roles := tn.Roles(org)
					maps.DeleteFunc(roles, func(_ string, role any) bool { return role == "admin" })
					kit.Same(tn.T, "the owners", map[string]any{owners[refused].ID: "owner"}, roles)
					owners[refused].ActingFor(org).Post("/account/keys", "").Want(201)
				}
			})
		}
	}
}

func TestAGrantThatRacesWithADeletionDoesNotStay(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	owner := tn.NewPerson()
	first, second := owner.OpenOrg(), owner.OpenOrg()
	for range 8 {
		user := tn.Create(kit.NewEmail())
		id := user[len("/users/"):]
		tn.Grant(first, id, "member")
		kit.Concurrently(2, func(n int) *api.Reply {
			if n == 0 {
				return tn.Post("/accounts/"+second+"/access/"+id, kit.Object("role", "owner"))
			}
			return tn.OnInstance(1).Delete(user, "")
		})[1].Want(200)
	}
	tn.HasAccess(first, owner.ID, "owner")
	tn.HasAccess(second, owner.ID, "owner")
}

func TestAPartnerRecoversAnOrganisation(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	lost, heir := tn.NewPerson(), tn.NewPerson()
	org := lost.OpenOrg()
	tn.UnchangedBy(func() {
		tn.Delete(lost.Path(), "").Want(409).Says(org)
		tn.Delete("/accounts/"+org+"/access/"+lost.ID, "").Want(409)
	})
	tn.Grant(org, heir.ID, "owner")
	tn.Delete(lost.Path(), "").Want(200)
	tn.HasAccess(org, heir.ID, "owner")
	heir.ActingFor(org).Post("/account/access/"+lost.ID, "").Want(404)
}

func TestDeletionsThatAreCutShortFinishByThemselves(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn, server := kit.NewTenant(t, site), site.Instance(0)
	org, owners := twoOwners(tn)
	remove := func(p kit.Person) (*api.Reply, error) {
		return tn.With(kit.IdempotencyKey, p.ID).Try("DELETE", p.Path(), "")
	}

	// Each step waits for the projections, so both deletions stop after their first.
	release := site.Database(t).BlockProjections()
	var requests sync.WaitGroup
	for _, p := range owners {
		requests.Go(func() { _, _ = remove(p) })
	}
	for _, p := range owners {
		rig.Eventually(t, "the deletion has begun", func() bool {
			return slices.Contains(site.EventTypes(t, tn.Stream(p.Path())), "account.leaving_started")
		})
	}
	server.Kill()
	requests.Wait()
	release()
	server.Start()

	rig.Eventually(t, "one is deleted and the other takes grants again", func() bool {
		left := slices.Collect(maps.Keys(tn.Roles(org)))
		return len(left) == 1 && tn.Post("/accounts", kit.Object("ownerId", left[0])).Status == 201
	})
	for _, p := range owners {
		get, repeat := 404, 200
		if tn.Roles(org)[p.ID] == "owner" {
			get, repeat = 200, 409
		}
		tn.Get(p.Path()).Want(get)
		reply, _ := remove(p)
		reply.Want(repeat)
	}
}
