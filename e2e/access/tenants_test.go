package access

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestTenantsHoldTheSameValuesApart(t *testing.T) {
	site := rig.Shared(t)
	first, second := kit.NewTenant(t, site), kit.NewTenant(t, site)
	const email = "twin@example.com"
	body := kit.NewUser(email, `"attributes":{"room":"7"}`)
	ids := []string{
		first.With("Idempotency-Key", "k").Post("/users", body).Want(200).Text("uid"),
		second.With("Idempotency-Key", "k").Post("/users", body).Want(200).Text("uid"),
	}
	for i, tn := range []kit.Tenant{first, second} {
		tn.Get(kit.Query("email", email)).Want(200).Has("user.uid", api.JSON(ids[i]))
		for _, filter := range []string{"", "search=twin", "search=t", "userType=player", "attributeKey=room&attributeValue=7"} {
			page := tn.Get("/users?includeTotal=true&"+filter).Want(200).Has("total", "1")
			kit.Same(t, filter, ids[i:i+1], page.Column("users", "uid"))
		}
	}
	second.UnchangedBy(func() { first.Delete("/users/"+ids[0], "").Want(200) })
	second.Post("/users", body).Want(409)
}

func TestACursorOpensNoOtherTenant(t *testing.T) {
	site := rig.Shared(t)
	tn, other := kit.NewTenant(t, site), kit.NewTenant(t, site)
	other.Create(kit.NewEmail())
	other.Create(kit.NewEmail())
	tn.Finds(kit.Query("cursor", other.Get("/users?limit=1").Want(200).Text("nextCursor")))
}

func TestTenantIDsThatLookAlikeStayApart(t *testing.T) {
	site := rig.Shared(t)
	tn := kit.NewTenant(t, site)
	user := tn.Create(kit.NewEmail())
	for _, id := range []string{strings.ToUpper(tn.ID), tn.ID + ".", strings.ReplaceAll(tn.ID, "-", "_")} {
		secret := kit.Admin(t, site).Post("/clients", `{"clientId":"`+id+`"}`).Want(201).Text("clientSecret")
		twin := tn.As("RevokableToken", secret)
		twin.Get(user).Want(401)
		twin.Under("/api/client/" + id).Get(user).Want(404)
		twin.Under("/api/client/"+id).Get("/users").Want(200).Has("users", "[]")
	}
}

func TestAdminKeyOnAnUnknownTenant(t *testing.T) {
	site := rig.Shared(t)
	operator := kit.Anonymous(t, site).With("AdminToken", site.Credentials.AdminKey)
	for _, id := range []string{"nobody", "a%00b", "%ff"} {
		operator.Get("/api/client/" + id + "/users").Want(404)
		operator.Post("/api/client/"+id+"/users", kit.NewUser(kit.NewEmail())).Want(404)
	}
}
