package access

import (
	"maps"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const (
	accountKey power = "an API key of the own account"
	blockedKey power = "an API key of a blocked account"
)

// leastRole has the routes that act for an account.
var leastRole = map[string]domain.Role{}

func init() {
	const (
		accounts   = "/api/client/{clientId}/accounts"
		oneAccount = accounts + "/{accountId}"
	)
	maps.Copy(access, rows{
		"POST /auth/sync":          {signedIn, 200, ""},
		"POST /auth/anonymous":     {everyone, 201, ""},
		"POST /account/org":        {signedIn, 201, ""},
		"GET /account/memberships": {signedIn, 200, ""},

		"POST /account/invitations/accept": {signedIn, 400, kit.Object("token", "unknown")},
		"GET /link/join":                   {everyone, 303, "token={joinToken}"},

		"GET " + accounts:                                             {readers, 200, ""},
		"POST " + accounts:                                            {writers, 201, kit.Object("ownerId", "{userId}")},
		"GET " + oneAccount:                                           {readers, 200, ""},
		"DELETE " + oneAccount:                                        {writers, 409, ""}, // It is a person's.
		"PATCH " + oneAccount:                                         {writers, 200, `{"flags":["{unique}"]}`},
		"GET " + oneAccount + "/access":                               {readers, 200, ""},
		"POST " + oneAccount + "/access/{granteeId}":                  {writers, 201, kit.Object("role", "owner")},
		"DELETE " + oneAccount + "/access/{granteeId}":                {writers, 200, ""},
		"PATCH " + oneAccount + "/names/{nameId}":                     {writers, 200, `{"verified":true}`},
		"PATCH " + oneAccount + "/identifications/{identificationId}": {writers, 200, kit.Object("status", "verified")},

		"GET /api/client/{clientId}/users/{userId}/documents/{documentId}": {writers.and(reads, ownToken, ownCookie), 200, ""},
		"GET /api/client/{clientId}/users/{userId}/organizations":          {readers.and(ownToken, ownCookie), 200, ""},
	})

	// Without X-Account-Id everyone acts for their own account, where they do not find another's entries.
	acting := func(least domain.Role, some rows) {
		for route, r := range some {
			if r.audience = r.audience.refusing(403, accountKey, blockedKey); least != domain.RoleOwner {
				r.audience = r.audience.and(accountKey)
			}
			access[route], leastRole[route] = r, least
		}
	}
	acting(domain.RoleMember, rows{
		"GET /account":                        {signedIn, 200, ""},
		"GET /account/preferences":            {signedIn, 200, ""},
		"GET /account/members":                {signedIn, 200, ""},
		"GET /account/access":                 {signedIn, 200, ""},
		"GET /account/access/{granteeId}":     {ownerOnly, 200, ""},
		"GET /account/names":                  {signedIn, 200, ""},
		"GET /account/names/{nameId}":         {ownerOnly, 200, ""},
		"GET /account/locations":              {signedIn, 200, ""},
		"GET /account/locations/{locationId}": {ownerOnly, 200, ""},
	})
	acting(domain.RoleAdmin, rows{
		"PATCH /account":                         {signedIn, 200, kit.Object("legalName", "{unique}")},
		"PATCH /account/preferences":             {signedIn, 200, kit.Object("theme", "{unique}")},
		"POST /account/names":                    {signedIn, 201, kit.Object("name", "{unique}")},
		"PATCH /account/names/{nameId}":          {ownerOnly, 200, kit.Object("name", "{unique}")},
		"DELETE /account/names/{nameId}":         {signedIn, 204, ""},
		"POST /account/locations":                {signedIn, 201, kit.Object("city", "{unique}")},
		"PATCH /account/locations/{locationId}":  {ownerOnly, 200, kit.Object("city", "{unique}")},
		"DELETE /account/locations/{locationId}": {signedIn, 204, ""},
	})
	acting(domain.RoleOwner, rows{
		"POST /account/access/{granteeId}":                   {signedIn.refusing(404, foreignToken, foreignCookie), 201, kit.Object("role", "admin")},
		"DELETE /account/access/{granteeId}":                 {signedIn, 204, ""},
		"DELETE /account":                                    {signedIn, 409, ""}, // It is a person's.
		"POST /account/invitations":                          {signedIn, 409, kit.Object("email", "{unique}@example.com")},
		"GET /account/invitations":                           {signedIn, 200, ""},
		"DELETE /account/invitations/{invitationId}":         {signedIn, 204, ""},
		"GET /account/keys":                                  {signedIn, 200, ""},
		"POST /account/keys":                                 {signedIn, 201, ""},
		"DELETE /account/keys/{accountKeyId}":                {signedIn, 204, ""},
		"GET /account/sessions":                              {signedIn, 200, ""},
		"DELETE /account/sessions/{sessionId}":               {ownerOnly, 204, ""},
		"GET /account/identifications":                       {signedIn, 200, ""},
		"POST /account/identifications":                      {signedIn, 201, kit.Object("type", "passport", "number", "{unique}")},
		"GET /account/identifications/{identificationId}":    {ownerOnly, 200, ""},
		"PATCH /account/identifications/{identificationId}":  {ownerOnly, 200, kit.Object("number", "{unique}")},
		"DELETE /account/identifications/{identificationId}": {signedIn, 204, ""},
	})

	credentials = append(credentials, []credential{
		{"own API key", "X-Api-Key", "{accountKey}", accountKey},
		{"a blocked account's API key", "X-Api-Key", "{blockedKey}", blockedKey},
		{"a blocked user's token", "Authorization", "Bearer {blockedToken}", none},
		{"revoked API key", "X-Api-Key", "{revokedAccountKey}", none},
		{"API key as bearer", "Authorization", "Bearer {accountKey}", none},
		{"API key as secret", "RevokableToken", "{accountKey}", none},
		{"secret as API key", "X-Api-Key", "{secret}", none},
		{"access token as API key", "X-Api-Key", "{accessToken}", none},
	}...)

	add := func(path, body, field string) func(*scene) string {
		return func(s *scene) string { return s.Bearer(s.get("accessToken")).Post(path, body).Want(201).Text(field) }
	}
	maps.Copy(props, makers{
		"accountId":        func(s *scene) string { return s.get("userId") },
		"accountKey":       add("/account/keys", "", "key"),
		"accountKeyId":     add("/account/keys", "", "id"),
		"nameId":           add("/account/names", kit.Object("name", "Ada"), "id"),
		"identificationId": add("/account/identifications", kit.Object("type", "passport", "number", "1"), "id"),
		"locationId":       add("/account/locations", kit.Object("city", "Leeds"), "id"),
		"invitationId":     func(*scene) string { return kit.Unique("invitation") },
		"joinToken": func(s *scene) string {
			owner := s.NewPerson()
			return owner.Invite(owner.OpenOrg(), kit.NewEmail(), "member")
		},
		"granteeId": func(s *scene) string {
			return add("/account/access/"+strings.TrimPrefix(s.Create(kit.NewEmail()), "/users/"), "", "granteeId")(s)
		},
	})
	blocked := func(prop string) func(*scene) string {
		return func(s *scene) string {
			made := s.get(prop)
			s.SetStatus(s.get("userId"), "blocked")
			return made
		}
	}
	maps.Copy(fixtures, makers{
		"blockedKey": blocked("accountKey"), "blockedToken": blocked("accessToken"),
		"revokedAccountKey": func(s *scene) string {
			me := s.Bearer(s.get("accessToken"))
			key := me.Post("/account/keys", "").Want(201)
			me.Delete("/account/keys/"+key.Text("id"), "").Want(204)
			return key.Text("key")
		},
	})
}

func TestEveryAccountRouteWithEveryRole(t *testing.T) {
	s := newScene(t, rig.Shared(t))
	id := s.get("userId")
	grantee := func(account, role string) kit.Person {
		p := s.NewPerson()
		s.Grant(account, p.ID, role)
		return p
	}
	// through returns someone with a role in an organisation that has a role on the account.
	through := func(theirs, organisations string) (kit.Person, string) {
		org := s.NewPerson().OpenOrg()
		s.Grant(id, org, organisations)
		return grantee(org, theirs), org
	}
	type caller struct {
		kit.Person
		role domain.Role
	}
	callers := map[string]caller{"a stranger": {Person: s.NewPerson()}, "a foreigner": {Person: s.other.NewPerson()}}
	for _, role := range []domain.Role{domain.RoleMember, domain.RoleAdmin, domain.RoleOwner} {
		callers[string(role)] = caller{grantee(id, string(role)), role}
	}
	for _, c := range []struct{ theirs, organisations, gives string }{{"owner", "admin", "admin"}, {"member", "admin", "member"}, {"owner", "member", "member"}} {
		p, _ := through(c.theirs, c.organisations)
		callers[c.theirs+" of an organisation that is "+c.organisations] = caller{p, domain.Role(c.gives)}
	}
	p, org := through("owner", "admin")
	s.SetStatus(org, "blocked")
	callers["owner of a blocked organisation"] = caller{Person: p}
	_, org = through("owner", "admin")
	outer := s.NewPerson()
	s.Grant(org, outer.OpenOrg(), "admin")
	callers["two organisations away"] = caller{Person: outer}
	callers["owner of an owner's account"] = caller{Person: grantee(callers["owner"].ID, "owner")}
	callers["a CMS admin"] = caller{Person: kit.Person{Client: s.Bearer(s.get("staffToken"))}}

	as := func(s *scene, name, route string, want int) request {
		r := s.request(route, credential{name: name}, want)
		r.client = callers[name].ActingFor(id)
		return r
	}
	refused := map[string][]request{}
	for route, least := range leastRole {
		for name, c := range callers {
			if c.role.Compare(least) < 0 {
				refused[route] = append(refused[route], as(s, name, route, 403))
			}
		}
	}
	s.refuses(refused)

	for route, least := range leastRole {
		t.Run("serves "+route, func(t *testing.T) {
			s := s.in(t)
			for name, c := range callers {
				if c.role.Compare(least) >= 0 {
					maps.DeleteFunc(s.props, func(prop, _ string) bool { return strings.Contains(route, "{"+prop+"}") })
					as(s, name, route, access[route].status).send(t)
				}
			}
		})
	}
}
