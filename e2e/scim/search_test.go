package scim

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
)

func TestFiltersPagesAndOrders(t *testing.T) {
	p := newProvider(t)
	ada := p.Post("/Users", wholeUser).Want(201).Text("id")
	bob := p.createUser("bob", workEmail("bob@corp.example"), `"active":false`, `"title":"Clerk"`)
	cat := p.createUser("Cat")
	native := p.tn.Create("dan@example.com")[len("/users/"):]
	team := p.Post("/Groups", `{"displayName":"Engines","members":`+members(bob)+`}`).Want(201).Text("id")
	for filter, want := range map[string][]string{
		`USERNAME Eq "corp\\ADA"`:                            {ada},
		userURN + `:userName sw "c"`:                         {ada, cat},
		`userName ne "bob"`:                                  {ada, cat, native},
		`userName gt "CORP"`:                                 {ada, native},
		`active eq false`:                                    {bob},
		`active ne "False" and title pr`:                     {ada},
		`not (title pr)`:                                     {cat, native},
		`name.familyName eq "King" or title eq "Clerk"`:      {ada, bob},
		enterprise + `:department eq "Engines"`:              {ada},
		`urn:example:params:scim:custom:2.0:User:badge gt 5`: {ada},
		`emails co "example.com"`:                            {ada, native},
		`emails.value eq "HOME@example.com"`:                 {ada},
		`emails.value eq "home@example"`:                     {},
		`emails.type eq "Work"`:                              {ada, bob, native},
		`emails[type eq "home" and value sw "ada"]`:          {},
		`emails[type eq "work" and value sw "ada"]`:          {ada},
		`not (emails[type eq "work"])`:                       {cat},
		`phoneNumbers.value eq "ask reception"`:              {ada},
		`locale eq "en_gb"`:                                  {ada},
		`groups.value eq "` + team + `"`:                     {bob},
		`groups.display eq "Engines"`:                        {bob},
		`meta.lastModified gt "2020-01-01T00:00:00Z"`:        {ada, bob, cat, native},
		`meta.created lt "2020-01-01T00:00:00Z"`:             {},
	} {
		p.finds("/Users", filter, want...)
		// No index answers a test of meta.resourceType, so here each user is tested, and that must agree.
		p.finds("/Users", "("+filter+`) or meta.resourceType eq "Group"`, want...)
	}
	for _, filter := range []string{`userName eq`, `email eq "a"`, `password eq "a"`, `active gt true`, `title eq 1`} {
		refused(p.Get("/Users?"+query("filter", filter)), 400, "invalidFilter")
	}

	for parameters, want := range map[string][]string{
		"startIndex=2&count=2":                      {bob, cat},
		"startIndex=-3&count=1":                     {ada},
		"count=0":                                   {},
		"startIndex=9":                              {},
		"sortBy=userName&count=3":                   {bob, cat, ada},
		"sortBy=title&sortOrder=descending&count=2": {bob, ada},
	} {
		reply := p.Get("/Users?"+parameters).Want(200).Has("totalResults", "4").Has("itemsPerPage", fmt.Sprint(len(want)))
		kit.Same(t, parameters, want, reply.Column("Resources", "id"))
	}
	p.Post("/Users/.search", `{"schemas":["urn:ietf:params:scim:api:messages:2.0:SearchRequest"],
		"filter":"externalId pr","attributes":["name.givenName","emails.type"]}`).Want(200).
		Has("Resources.0.name", `{"givenName":"Ada"}`).Has("Resources.0.emails", `[{"type":"home"},{"type":"work"}]`).
		Has("Resources.0.id", api.JSON(ada)).Lacks("Resources.0.userName")
	p.Get("/Users/"+ada+"?excludedAttributes=id,emails,name.formatted").Want(200).
		Has("id", api.JSON(ada)).Has("name.givenName", `"Ada"`).Lacks("emails").Lacks("name.formatted")
	refused(p.Get("/Users?fliter=x"), 400, "invalidValue")
}

func TestALargeGroup(t *testing.T) {
	p := newProvider(t)
	var ids []string
	for range 2 {
		var rows []string
		for range 501 {
			rows = append(rows, kit.Object("externalId", kit.Unique("E-"), "email", kit.NewEmail()))
		}
		ids = append(ids, p.tn.Post("/sync", kit.BatchOf(rows...)).Want(200).Column("results", "uid")...)
	}
	refused(p.Get("/Users?"+query("filter", `emails[type eq "work"]`)), 400, "tooMany")

	refused(p.Post("/Groups", `{"displayName":"All","members":`+members(ids[0], "nobody")+`}`), 400, "invalidValue")
	p.Get("/Groups").Has("totalResults", "0")
	group := "/Groups/" + p.Post("/Groups", `{"displayName":"All"}`).Want(201).Text("id")
	var additions []string
	for _, id := range ids[1:] {
		additions = append(additions, op("Add", "members", members(id)))
	}
	p.patch(group, additions...).Want(204)

	refused(p.patch(group, op("replace", "displayName", `"Some"`), op("remove", "members", members(ids[1])),
		op("add", "members", members(ids[0], "nobody"))), 400, "invalidValue")
	refused(p.patch(group, op("remove", "members", `[{"display":"Ada"}]`)), 400, "invalidValue")
	p.patch(group, op("remove", "members", "[]"), op("remove", "members", members("nobody"))).Want(204)
	p.Get(group).Has("displayName", `"All"`)
	p.hasMembers(group, ids[1:]...)

	untouched := p.Get("/Users/" + ids[2]).Text("meta.version")
	wanted := slices.Delete(slices.Clone(ids), 1, 2)
	p.patch(group, op("replace", "members", members(wanted...))).Want(204)
	p.hasMembers(group, wanted...)
	p.Get("/Users/"+ids[2]).Has("meta.version", api.JSON(untouched))
}

func TestTheConsoleShowsTheBaseURL(t *testing.T) {
	p := newProvider(t)
	base, _, _ := strings.Cut(p.Get("/ServiceProviderConfig").Text("meta.location"), "/ServiceProviderConfig")
	p.tn.SignInToConsole(p.tn.Site.Credentials.AdminKey).Get("/keys").Want(200).Says(base)
	p.tn.SignInToConsole(p.tn.Secret).Get("").Want(200).Says(base)
}

func TestDiscovery(t *testing.T) {
	p := newProvider(t)
	p.Get("/ServiceProviderConfig").Want(200).Has("patch.supported", "true").Has("bulk.supported", "false")
	kit.Same(t, "the endpoints", []string{"/Users", "/Groups"}, p.Get("/ResourceTypes").Want(200).Column("Resources", "endpoint"))
	kit.Same(t, "the schemas", []string{userURN, enterprise, groupURN}, p.Get("/Schemas").Want(200).Column("Resources", "id"))
	p.Get("/Schemas/"+userURN).Want(200).Has("attributes.0", `{"name":"userName","type":"string","multiValued":false,
		"required":true,"caseExact":false,"mutability":"readWrite","returned":"default","uniqueness":"server"}`)
	p.Get("/Schemas/nothing").Want(404)
	p.Get("/Me").Want(404).HasHeader("Content-Type", mediaType)
	p.With("Authorization", "Bearer wrong").Get("/Schemas").Want(401).HasHeader("WWW-Authenticate", "Bearer")
}
