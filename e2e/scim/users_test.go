package scim

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
)

const wholeUser = `{
	"userName": "CORP\\Ada", "externalId": "E-1", "active": true, "displayName": " Ada ", "nickName": "<b>",
	"name": {"formatted": "A. A. King", "givenName": "Ada", "familyName": "King", "honorificPrefix": "Lady"},
	"title": "Analyst", "userType": "Contractor", "preferredLanguage": "en", "locale": "en_gb", "timezone": "Europe/London",
	"profileUrl": "https://example.com/ada",
	"emails": [{"value": "home@example.com", "type": "home"}, {"value": "Ada@Example.com", "type": "work", "primary": true}],
	"phoneNumbers": [{"value": "ask reception", "type": "work"}, {"value": "+44 20 7946 0000", "type": "mobile"}],
	"photos": [{"value": "https://example.com/ada.png"}], "ims": [{"value": "ada", "type": "xmpp"}],
	"addresses": [{"streetAddress": "12 St James's Square", "country": "GB", "type": "home"}],
	"entitlements": [{"value": "engines"}], "roles": [{"value": "admin", "display": "Admin"}],
	"x509Certificates": [{"value": "AAEC"}],
	"` + enterprise + `": {"department": "Engines", "manager": {"value": "m-1", "displayName": "Charles"}},
	"urn:example:params:scim:custom:2.0:User": {"badge": 12345678901234567890, "tags": ["a", "b"]}
}`

func TestAttributesRoundTrip(t *testing.T) {
	p := newProvider(t)
	id := p.Post("/Users", wholeUser).Want(201).Text("id")
	user := "/Users/" + id
	read := p.Get(user).Want(200).
		Has("schemas", `["`+userURN+`","urn:example:params:scim:custom:2.0:User","`+enterprise+`"]`)
	got := read.At("").(map[string]any)
	for _, serverSet := range []string{"id", "meta", "schemas", "groups"} {
		delete(got, serverSet)
	}
	kit.Same(t, "what was read", api.Parse(wholeUser), any(got))

	before := p.eventCount()
	p.Put(user, string(read.Body)).Want(200).Is(string(read.Body))
	p.patch(user, op("replace", "title", `"Analyst"`)).Want(200).Is(string(read.Body))
	kit.Same(t, "the number of events", before, p.eventCount())

	p.tn.Patch("/users/"+id, `{"email":"new@example.com","locale":"fr","phoneNumber":"123"}`).Want(200)
	p.Get(user).Has("emails.1.value", `"new@example.com"`).Has("locale", `"fr"`).Has("phoneNumbers.0.value", `"123"`)

	p.Put(user, userBody("ada", `"emails":`+members("old@example.com"), `"phoneNumbers":`+members("123"))).Want(200)
	p.tn.Patch("/users/"+id, `{"email":"new@example.com","phoneNumber":null}`).Want(200)
	p.Get(user).Has("emails", members("new@example.com")).Lacks("phoneNumbers")
	p.finds("/Users", `emails co "old@"`)
}

func TestPutKeepsWhatSCIMDoesNotMap(t *testing.T) {
	p := newProvider(t)
	id := p.Post("/Users", wholeUser).Want(201).Text("id")
	p.tn.Patch("/users/"+id, `{"attributes":{"plan":"pro"},"personalInfo":{"height":165}}`).Want(200)
	p.Put("/Users/"+id, userBody("ada")).Want(200).Lacks("title").Lacks("name").Lacks("photos").
		Has("schemas", `["`+userURN+`"]`).Has("externalId", `"E-1"`).Has("emails.1.value", `"Ada@Example.com"`)
	p.tn.Get("/users/"+id).Has("user.attributes.plan", `"pro"`).Has("user.personalInfo", `{"height":165}`)
	p.patch("/Users/"+id, op("remove", "emails", ""), op("remove", "externalId", "")).Want(200).Lacks("emails")
	p.tn.Get("/users/"+id).Has("user.attributes", `{"plan":"pro"}`).Lacks("user.email").Lacks("user.externalId")
}

func TestAPatchIsAppliedWholeOrNotAtAll(t *testing.T) {
	p := newProvider(t)
	p.createUser("taken")
	user := "/Users/" + p.createUser("ada", workEmail("ada@example.com"))
	before := p.eventCount()
	for bad, scimType := range map[string]string{
		op("replace", "activ", "false"):                      "invalidPath",
		op("replace", "active", `"no"`):                      "invalidValue",
		op("replace", "id", `"x"`):                           "mutability",
		op("remove", "userName", ""):                         "invalidValue",
		op("remove", "password", ""):                         "mutability",
		op("replace", "password", `"x"`):                     "invalidValue",
		op("move", "title", `"x"`):                           "invalidSyntax",
		`{"op":"remove"}`:                                    "noTarget",
		op("replace", `emails[type co "x"].value`, `"a"`):    "noTarget",
		op("replace", `emails[type eq "work"].value`, `"a"`): "invalidValue",
		op("replace", "userName", `"TAKEN"`):                 "uniqueness",
	} {
		status := 400
		if scimType == "uniqueness" {
			status = 409
		}
		refused(p.patch(user, op("add", "title", `"Analyst"`), bad), status, scimType)
	}
	refused(p.Patch(user, `{"Operations":`), 400, "invalidSyntax")
	kit.Same(t, "the number of events", before, p.eventCount())
}

func TestRacingWrites(t *testing.T) {
	p := newProvider(t)
	on := func(i int) api.Client { return p.On(p.tn.Site.Instance(i)) }
	creations := kit.Concurrently(8, func(i int) *api.Reply { return on(i).Post("/Users", userBody([]string{"Émile", "éMILE"}[i%2])) })
	kit.Same(t, "the statuses", map[int]int{201: 1, 409: 7}, kit.Statuses(creations))

	user := "/Users/" + p.createUser("ada")
	patches := kit.Concurrently(8, func(i int) *api.Reply {
		return on(i).Patch(user, patchBody(op("add", "roles", members(fmt.Sprint(i)))))
	})
	kit.Same(t, "the statuses", map[int]int{200: 8}, kit.Statuses(patches))
	kit.Same(t, "the number of roles", 8, len(p.Get(user).Column("roles", "value")))
}

func TestETags(t *testing.T) {
	p := newProvider(t)
	id := p.createUser("ada", `"active":false`)
	group := "/Groups/" + p.Post("/Groups", `{"displayName":"Engines"}`).Want(201).Text("id")
	for _, c := range []struct{ path, change string }{
		{"/Users/" + id, op("replace", "active", "true")},
		{group, op("add", "members", members(id))},
	} {
		first := p.Get(c.path).Want(200)
		tag := first.Text("meta.version")
		first.HasHeader("ETag", tag)
		p.With("If-None-Match", tag).Get(c.path).Want(304)
		p.With("If-Match", tag).Patch(c.path, patchBody(c.change))
		p.With("If-None-Match", tag).Get(c.path).Want(200)
		stale := p.With("If-Match", tag)
		stale.Patch(c.path, patchBody(c.change)).Want(412)
		stale.Put(c.path, string(first.Body)).Want(412)
		stale.Delete(c.path, "").Want(412)
	}
}

func TestActiveNeverLiftsABlock(t *testing.T) {
	p := newProvider(t)
	body := userBody("ada", `"externalId":"E-1"`, `"active":true`)
	id := p.Post("/Users", body).Want(201).Text("id")
	p.tn.SetStatus(id, "blocked")
	p.patch("/Users/"+id, op("replace", "active", "true")).Want(200).Has("active", "false")
	p.Put("/Users/"+id, body).Want(200).Has("active", "false")
	p.Delete("/Users/"+id, "").Want(204)
	p.Post("/Users", body).Want(201).Has("active", "false")
	p.tn.Get("/users/"+id).Has("user.status", `"blocked"`)
}

func TestARehireGetsTheirRecordsBackButNoWayIn(t *testing.T) {
	p := newProvider(t)
	const email = "ada@example.com"
	body := userBody("ada", `"externalId":"E-1"`, workEmail(email))
	id := p.createUser("ada", `"externalId":"E-1"`, workEmail(email), `"title":"Analyst"`, `"password":"`+kit.Password+`"`)
	ada := p.tn.SignedIn(p.tn.Login(email, kit.Password).Want(200))
	p.tn.Post("/users/"+id+"/records/notes", `{"a":1}`).Want(201)
	p.Post("/Groups", `{"displayName":"Engines","members":`+members(id)+`}`).Want(201)
	p.patch("/Users/"+id, op("replace", "active", "false")).Want(200)
	p.Delete("/Users/"+id, "").Want(204)

	p.Post("/Users", body).Want(201).Has("id", api.JSON(id)).Has("active", "true").Has("groups", "[]").Lacks("title")
	p.tn.Get("/users/"+id+"/records/notes").Want(200).Has("records.0.data", `{"a":1}`)
	ada.Get("/api/profile").Want(401)
	p.tn.Login(email, kit.Password).Want(401)
	p.finds("/Users", `userName eq "ada"`, id)

	p.Delete("/Users/"+id, "").Want(204)
	for _, namesake := range []string{userBody("ada", `"externalId":"E-2"`), userBody("grace", `"externalId":"E-1"`)} {
		if p.Post("/Users", namesake).Want(201).Text("id") == id {
			t.Errorf("%s got another person's user", namesake)
		}
	}
}

func TestAProviderTakesOverUsersWhoAreHere(t *testing.T) {
	p := newProvider(t)
	person := p.tn.NewPerson()
	p.finds("/Users", fmt.Sprintf("userName eq %q", strings.ToUpper(person.Email)), person.ID)
	refused(p.Post("/Users", userBody(person.Email)), 409, "uniqueness")
	p.Post("/Users", userBody("ada", workEmail(person.Email))).Want(201).Has("id", api.JSON(person.ID))
	person.Get("/api/profile").Want(200)
	refused(p.Post("/Users", userBody("grace", workEmail(person.Email))), 409, "uniqueness")

	const email = "squatted@example.com"
	p.tn.AllowSignUp().SignUpByPassword(email)
	squatter := p.tn.SignedIn(p.tn.Login(email, kit.Password).Want(200))
	p.patch("/Users/"+squatter.ID, op("Add", "externalId", `"E-1"`)).Want(200)
	squatter.Get("/api/profile").Want(401)
	p.tn.Login(email, kit.Password).Want(401)
}

func TestUserNamesAreExportedAndImported(t *testing.T) {
	from := newProvider(t)
	to := providerOf(kit.NewTenant(t, from.tn.Site))
	id := from.createUser(`CORP\Ada`, workEmail("ada@example.com"), `"title":"Analyst"`)
	run := kit.CommandLine(t, from.tn.Site)
	exported := run("export", "--client", from.tn.ID).Output()
	run("import", kit.TempFile(t, exported), "--client", to.tn.ID).Output()
	to.Get("/Users/"+id).Want(200).Has("userName", `"CORP\\Ada"`).Has("title", `"Analyst"`)
	refused(to.Post("/Users", userBody(`corp\ada`)), 409, "uniqueness")
}

func TestErasureLeavesNoTrace(t *testing.T) {
	p := newProvider(t)
	marker := kit.Unique("scimmarker")
	id := p.createUser(marker, `"externalId":"`+marker+`"`, `"title":"`+marker+`"`)
	p.Delete("/Users/"+id, "").Want(204)
	if len(kit.Traces(t, p.tn.Site, marker)) == 0 {
		t.Fatal("SCIM's DELETE erased the user")
	}
	p.tn.Delete("/users/"+id, "").Want(200)
	kit.Same(t, "the traces", nil, kit.Traces(t, p.tn.Site, marker))
	p.createUser(marker, `"externalId":"`+marker+`"`)
}
