package e2e

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestTenantsHoldTheSameValuesApart(t *testing.T) {
	site := rig.Shared(t)
	first, second := newTenant(t, site), newTenant(t, site)
	const email = "twin@example.com"
	body := newUser(email, `"attributes":{"room":"7"}`)
	ids := []string{
		first.With("Idempotency-Key", "k").Post("/users", body).Want(200).Text("uid"),
		second.With("Idempotency-Key", "k").Post("/users", body).Want(200).Text("uid"),
	}
	for i, tn := range []tenant{first, second} {
		tn.Get(query("email", email)).Want(200).Has("user.uid", api.JSON(ids[i]))
		for _, filter := range []string{"", "search=twin", "search=t", "userType=player", "attributeKey=room&attributeValue=7"} {
			page := tn.Get("/users?includeTotal=true&"+filter).Want(200).Has("total", "1")
			same(t, filter, ids[i:i+1], page.Column("users", "uid"))
		}
	}
	second.unchangedBy(func() { first.Delete("/users/"+ids[0], "").Want(200) })
	second.Post("/users", body).Want(409)
}

func TestACursorOpensNoOtherTenant(t *testing.T) {
	site := rig.Shared(t)
	tn, other := newTenant(t, site), newTenant(t, site)
	other.create(newEmail())
	other.create(newEmail())
	tn.finds(query("cursor", other.Get("/users?limit=1").Want(200).Text("nextCursor")))
}

func TestTenantIDsThatLookAlikeStayApart(t *testing.T) {
	site := rig.Shared(t)
	tn := newTenant(t, site)
	user := tn.create(newEmail())
	for _, id := range []string{strings.ToUpper(tn.id), tn.id + ".", strings.ReplaceAll(tn.id, "-", "_")} {
		secret := admin(t, site).Post("/clients", `{"clientId":"`+id+`"}`).Want(201).Text("clientSecret")
		twin := tn.as("RevokableToken", secret)
		twin.Get(user).Want(401)
		twin.Under("/api/client/" + id).Get(user).Want(404)
		twin.Under("/api/client/"+id).Get("/users").Want(200).Has("users", "[]")
	}
}

func TestAdminKeyOnAnUnknownTenant(t *testing.T) {
	site := rig.Shared(t)
	operator := anonymous(t, site).With("AdminToken", site.Credentials.AdminKey)
	for _, id := range []string{"nobody", "a%00b", "%ff"} {
		operator.Get("/api/client/" + id + "/users").Want(404)
		operator.Post("/api/client/"+id+"/users", newUser(newEmail())).Want(404)
	}
}
