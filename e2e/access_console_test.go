package e2e

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/httpapi/console"
)

// consoleScopes gives the scopes that may use each path of the console, by any method. The admin may use them all.
var consoleScopes = map[string][]string{
	"read audit write": {"", "/console/reference"},
	"read write":       {"/users", "/users/{userId}", "/accounts", "/accounts/{accountId}"},
	"audit write":      {"/users/{userId}/timeline", "/accounts/{accountId}/timeline", "/events", "/audit", "/audit/checkpoint"},
	"write": {
		"/new-user", "/users/{userId}/edit", "/users/{userId}/attributes", "/users/{userId}/block", "/users/{userId}/unblock",
		"/users/{userId}/delete", "/users/{userId}/erase", "/users/{userId}/sessions",
		"/new-account", "/accounts/{accountId}/standing", "/accounts/{accountId}/grant",
		"/accounts/{accountId}/access/{granteeId}", "/accounts/{accountId}/access/{granteeId}/revoke",
		"/webhooks", "/new-webhook", "/webhooks/{webhookId}", "/webhooks/{webhookId}/edit", "/webhooks/{webhookId}/delete",
	},
	"": {"/settings", "/keys", "/new-key", "/keys/{keyId}/revoke", "/console/tenants", "/console/new-tenant", "/console/mail", "/console/projections"},
}

var consoleOpenToAll = []string{"/console", "/console/sign-out", "/console/assets/{file}"}

const markupInText = `<script>alert(1)</script>"><img src=x>`

// furnish gives the tenant one of everything, named in markup, and returns what fills in the console's paths.
func furnish(tn tenant) *strings.Replacer {
	tn.t.Helper()
	tn.configure(object("name", markupInText))
	hook := tn.subscribe("user.created").hook
	ada := tn.newPerson()
	tn.Patch(ada.path(), `{"displayName":`+api.JSON(markupInText)+`,"attributes":`+object(markupInText, markupInText)+`}`).Want(200)
	org := tn.Post("/accounts", object("ownerId", ada.id, "name", markupInText)).Want(201).Text("account.uid")
	key := tn.admin().Post("/keys", object("scope", "read", "label", markupInText)).Want(201).Text("keyId")
	tn.awaitDelivery(hook, "eventType", "user.created")
	return strings.NewReplacer("{userId}", ada.id, "{granteeId}", ada.id, "{accountId}", org, "{keyId}", key, "/webhooks/{webhookId}", hook)
}

func (tn tenant) operators() map[string]operator {
	tn.t.Helper()
	all := map[string]operator{"admin": tn.signInWith(tn.site.Credentials.AdminKey)}
	for _, scope := range []string{"read", "audit", "write"} {
		_, secret := tn.newKey(scope)
		all[scope] = tn.signInWith(secret)
	}
	return all
}

func TestTheConsoleDoesNothingThatTheKeyCannot(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := newTenant(t, rig.Shared(t))
	ids, operators, other := furnish(tn), tn.operators(), newTenant(t, tn.site)
	neighbour := operator{tn, other.signInWith(other.secret).header}
	scopesOf := map[string][]string{}
	for scopes, paths := range consoleScopes {
		for _, path := range paths {
			scopesOf[path] = append(strings.Fields(scopes), "admin")
		}
	}
	before := tn.Get("/audit/checkpoint").Want(200).Text("root")

	for _, route := range (console.API{}).Routes() {
		template := strings.TrimPrefix(route.Path, "/console/tenants/{clientId}")
		path, allowed := ids.Replace(template), scopesOf[template]
		if route.Method == http.MethodPost {
			operators["admin"].with("Sec-Fetch-Site", "same-site").post(path).want(403).says("another site")
			operators["admin"].with("Origin", "https://elsewhere.example").post(path).want(403).says("another site")
		}
		if slices.Contains(consoleOpenToAll, template) {
			continue
		} else if allowed == nil {
			t.Fatalf("%s has no row in consoleScopes", template)
		}
		tn.stranger().send(route.Method, path).want(401).says("Sign in")
		tn.stranger().with("Authorization", "Bearer "+tn.site.Credentials.AdminKey).send(route.Method, path).want(401)
		if template != route.Path {
			neighbour.send(route.Method, path).want(403).says("another client")
		}
		for scope, o := range operators {
			if !slices.Contains(allowed, scope) {
				o.send(route.Method, path).want(403).says("may not")
			} else if route.Method == http.MethodGet {
				if page := o.get(path).want(200).html; strings.Contains(page, "<script>alert") || strings.Contains(page, "<img src=x") {
					t.Errorf("%s shows a user's text as markup", template)
				}
			}
		}
	}
	same(t, "the log's root", before, tn.Get("/audit/checkpoint").Want(200).Text("root"))
}

func TestEveryLinkThatTheConsoleOffersLeadsToAPage(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := newTenant(t, rig.Shared(t))
	furnish(tn)
	values := regexp.MustCompile(`=[^&]*`)
	for scope, o := range tn.operators() {
		home := "/console/tenants/" + tn.id
		seen, waiting := map[string]bool{}, []string{home}
		for ; len(waiting) > 0; waiting = waiting[1:] {
			for _, link := range o.get(waiting[0]).want(200).all(`href="(/console/[^"]*)`) {
				link, _, _ = strings.Cut(link, "#")
				elsewhere := strings.HasPrefix(link, "/console/tenants/") && !strings.HasPrefix(link, home+"/")
				if kind := values.ReplaceAllString(link, ""); !seen[kind] && !elsewhere {
					seen[kind], waiting = true, append(waiting, link)
				}
			}
		}
		if len(seen) < 8 {
			t.Errorf("the %s key was offered only %v", scope, seen)
		}
	}
}

func TestSigningInToTheConsole(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := newTenant(t, rig.Shared(t))
	keyID, secret := tn.newKey("read")
	visitor, home := tn.stranger(), "/console/tenants/"+tn.id

	visitor.get("/console/").want(200).says("Sign in")
	visitor.get("/console/nothing").want(404).says("no such page")
	for _, wrong := range []string{"", "guess", newTenant(t, tn.site).secret} {
		refused := visitor.post("/console", "clientId", tn.id, "key", wrong).want(401).says("neither the admin key nor")
		same(t, "the cookie", "", refused.header.Get("Set-Cookie"))
	}
	for next, to := range map[string]string{
		home + "/users?search=a": home + "/users?search=a", "//elsewhere.example" + home + "/users": home + "/users",
		"https://elsewhere.example/": home, "/console/../admin/v1/clients": home, "/console/tenants/default/users": home,
	} {
		signedIn := visitor.post("/console", "clientId", tn.id, "key", " "+secret+"\n", "next", next).want(303)
		same(t, "the way on from "+next, to, signedIn.header.Get("Location"))
		mentions(t, signedIn.header.Get("Set-Cookie"), "Path=/console", "HttpOnly", "SameSite=Lax")
	}

	reader := tn.signInWith(secret)
	cookie := reader.header.Get("Cookie")
	same(t, "the first page", home, reader.get("/console").want(303).header.Get("Location"))
	tn.as("Cookie", cookie).Get("/users").Want(401)
	visitor.with("Cookie", cookie[:len(cookie)-4]).get("/users").want(401)
	mentions(t, reader.post("/console/sign-out").want(303).header.Get("Set-Cookie"), "console=;", "Max-Age=0")

	tn.admin().Delete("/keys/"+keyID, "").Want(204)
	rig.Eventually(t, "the revoked key's sign-in ends", func() bool { return reader.get("/users").status == 401 })
	reader.get("/users").says("its key was revoked")
}
