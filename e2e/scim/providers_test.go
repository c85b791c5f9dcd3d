package scim

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
)

func (p provider) hasMembers(group string, ids ...string) {
	p.tn.T.Helper()
	want := append([]string{}, ids...)
	slices.Sort(want)
	kit.Same(p.tn.T, "the members", want, p.Get(group).Want(200).Column("members", "value"))
}

func TestOktasSequence(t *testing.T) {
	p := newProvider(t)
	const email = "ada@example.com"
	lookup := "/Users?" + query("filter", `userName eq "`+email+`"`, "startIndex", "1", "count", "100")
	p.Get(lookup).Want(200).HasHeader("Content-Type", mediaType).Is(`{
		"schemas": ["urn:ietf:params:scim:api:messages:2.0:ListResponse"],
		"totalResults": 0, "startIndex": 1, "itemsPerPage": 0, "Resources": []}`)

	created := p.Post("/Users", userBody(email, `"schemas":["`+userURN+`"]`, workEmail(email),
		`"name":{"givenName":"Ada","familyName":"Byron"}`, `"displayName":"Ada Byron"`, `"locale":"en-US"`,
		`"externalId":"00u1"`, `"groups":[]`, `"password":"x7placeholder"`, `"active":true`)).Want(201).Lacks("password")
	id := created.Text("id")
	user := "/Users/" + id
	created.HasHeader("Location", created.Text("meta.location"))
	p.Get(lookup).Want(200).Has("Resources.0", string(created.Body))
	refused(p.Post("/Users", userBody("ADA@example.com")), 409, "uniqueness")
	p.tn.Get("/users/"+id).Want(200).Has("user.email", `"`+email+`"`).Has("user.externalId", `"00u1"`).
		Has("user.personalInfo", `{"firstName":"Ada","lastName":"Byron"}`)

	// An update sends back all that was read, with the changes.
	read := p.Get(user).Want(200).At("").(map[string]any)
	read["name"] = map[string]any{"givenName": "Ada", "middleName": "", "familyName": "Lovelace"}
	p.Put(user, api.JSON(read)).Want(200).Has("name", api.JSON(read["name"])).Has("active", "true")

	p.patch(user, `{"op":"replace","value":{"password":"`+kit.Password+`"}}`).Want(200).Lacks("password")
	p.tn.Login(email, "x7placeholder").Want(401)
	ada := p.tn.SignedIn(p.tn.Login(email, kit.Password).Want(200))
	p.patch(user, `{"op":"replace","value":{"password":"`+kit.Password+`"}}`).Want(200)
	ada.Get("/api/profile").Want(200)
	p.patch(user, `{"op":"replace","value":{"active":false}}`).Want(200).Has("active", "false")
	ada.OnInstance(1).Get("/api/profile").Want(401)
	p.tn.Login(email, kit.Password).Want(403)
	p.patch(user, `{"op":"replace","value":{"active":true}}`).Want(200).Has("active", "true")
	ada.Get("/api/profile").Want(401)
	p.tn.Login(email, kit.Password).Want(200)

	other := p.createUser("grace")
	groupID := p.Post("/Groups", `{"schemas":["`+groupURN+`"],"displayName":"Engines","members":[]}`).
		Want(201).Has("members", "[]").Text("id")
	group := "/Groups/" + groupID
	p.patch(group, `{"op":"replace","value":{"id":"`+groupID+`","displayName":"Looms"}}`).Want(204)
	p.Get("/Groups?startIndex=1&count=100").Want(200).Has("Resources.0.displayName", `"Looms"`)
	p.patch(group, op("remove", `members[value eq "`+other+`"]`, ""),
		op("add", "members", `[{"value":"`+id+`","display":"`+email+`"}]`)).Want(204)
	p.hasMembers(group, id)
	p.Get(user).Has("groups.0.display", `"Looms"`)
	p.patch(group, op("replace", "members", members(other))).Want(204)
	p.hasMembers(group, other)
	p.Put(group, `{"displayName":"Looms","members":`+members(id, other)+`}`).Want(200)
	p.hasMembers(group, id, other)
	p.Delete(group, "").Want(204)
	p.Get(group).Want(404)
	p.Get(user).Has("groups", "[]")
}

func TestEntrasSequence(t *testing.T) {
	p := newProvider(t)
	p.Get("/Users?aadOptscim062020&"+query("filter", `userName eq "no such user"`)).Want(200).Has("totalResults", "0")
	p.Get("/Users/5171a35d82074e068ce2").Want(404).Has("status", `"404"`)
	boss := p.createUser("boss")
	id := p.createUser("Ada_1", `"schemas":["`+userURN+`","`+enterprise+`"]`, `"externalId":"a-1"`, `"active":true`,
		workEmail("Ada@example.com"), `"meta":{"resourceType":"User"}`, `"roles":[]`,
		`"name":{"formatted":"Ada Byron","familyName":"Byron","givenName":"Ada"}`)
	user := "/Users/" + id
	p.finds("/Users", `userName eq "ada_1"`, id)
	p.finds("/Users", `externalId eq "a-1"`, id)
	p.finds("/Users", `emails[type eq "work"].value eq "ada@example.com"`, id)
	p.finds("/Users", `emails[type eq "home"].value eq "ada@example.com"`)

	p.patch(user,
		op("Replace", `emails[type eq "work"].value`, `"lovelace@example.com"`),
		op("Replace", "name.familyName", `"Lovelace"`),
		op("Replace", "userName", `"ada@corp.example"`),
		op("Add", "nickName", `"Countess"`),
		op("Add", `phoneNumbers[type eq "mobile"].value`, `"55555555555"`),
		op("Replace", `addresses[type eq "work"].locality`, `"London"`),
		op("Add", `roles[primary eq "True"].value`, `"Admin"`),
		op("Add", enterprise+":manager", api.JSON(boss)),
		op("Replace", enterprise+":employeeNumber", `"7"`),
	).Want(200)
	read := p.Get(user).Want(200).
		Has("emails", `[{"primary":true,"type":"work","value":"lovelace@example.com"}]`).
		Has("name", `{"formatted":"Ada Byron","familyName":"Lovelace","givenName":"Ada"}`).
		Has("userName", `"ada@corp.example"`).Has("nickName", `"Countess"`).
		Has("phoneNumbers", `[{"type":"mobile","value":"55555555555"}]`).
		Has("addresses", `[{"type":"work","locality":"London"}]`).
		Has("roles", `[{"primary":true,"value":"Admin"}]`)
	kit.Same(t, "the extension", api.Parse(`{"employeeNumber":"7","manager":{"value":"`+boss+`"}}`),
		read.At("").(map[string]any)[enterprise])
	p.finds("/Users", fmt.Sprintf(`id eq %q and manager eq %q`, id, boss), id)
	p.createUser("ada_1") // The former name is free.

	p.patch(user+"?aadOptscim062020",
		`{"op":"replace","value":{"displayName":"Ada L","name.givenName":"Augusta","`+enterprise+`:employeeNumber":"8"}}`,
		op("Remove", enterprise+":manager", ""), op("Remove", `phoneNumbers[type eq "mobile"].value`, ""),
	).Want(200).Has("name.givenName", `"Augusta"`).Has("name.familyName", `"Lovelace"`).Lacks("phoneNumbers")
	p.tn.Get("/users/"+id).Want(200).Has("user.displayName", `"Ada L"`).Has("user.email", `"lovelace@example.com"`).
		Has("user.attributes.scim.enterprise", `{"employeeNumber":"8"}`).Lacks("user.phoneNumber")

	groupID := p.Post("/Groups", `{"externalId":"g-1","displayName":"Engines","meta":{"resourceType":"Group"},
		"schemas":["`+groupURN+`","http://schemas.microsoft.com/2006/11/ResourceManagement/ADSCIM/2.0/Group"]}`).
		Want(201).Has("externalId", `"g-1"`).Text("id")
	group := "/Groups/" + groupID
	p.patch(group, op("Replace", "displayName", `"Looms"`)).Want(204)
	for _, member := range []string{id, boss} {
		p.patch(group, op("Add", "members", `[{"$ref":null,"value":"`+member+`"}]`)).Want(204)
	}
	p.Get(group + "?excludedAttributes=members").Want(200).Lacks("members")
	p.Get("/Groups?"+query("excludedAttributes", "members", "filter", `displayName eq "looms"`)).Want(200).
		Has("Resources.0.id", api.JSON(groupID)).Lacks("Resources.0.members")
	isMember := fmt.Sprintf(`id eq %q and members[value eq %q]`, groupID, id)
	p.finds("/Groups", isMember, groupID)
	p.patch(group, op("Remove", "members", `[{"$ref":null,"value":"`+id+`"}]`)).Want(204)
	p.hasMembers(group, boss)
	p.finds("/Groups", isMember)
	p.Delete(group, "").Want(204)

	p.patch(user, op("Replace", "active", `"False"`)).Want(200).Has("active", "false")
	p.finds("/Users", `userName eq "ada@corp.example"`, id)
	p.Delete(user, "").Want(204)
	p.Get(user).Want(404)
	p.Delete(user, "").Want(404)
	p.finds("/Users", `userName eq "ada@corp.example"`)
}
