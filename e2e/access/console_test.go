package access

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/httpapi/console"
)

// consoleScopes gives the scopes that may use each path of the console, by any method. The admin may use them all.
var consoleScopes = map[string][]string{
	"read audit write": {
		"", "/console/reference", "/users", "/users/{userId}", "/accounts", "/accounts/{accountId}",
		"/search", "/explore", "/explore/values", "/explore/users.csv",
	},
	"audit write": {
		"/users/{userId}/timeline", "/users/{userId}/sessions", "/accounts/{accountId}/timeline",
		"/deleted-users", "/events", "/access-log", "/audit", "/audit/checkpoint",
	},
	"write": {
		"/new-user", "/users/{userId}/edit", "/users/{userId}/attributes", "/users/{userId}/block", "/users/{userId}/unblock",
		"/users/{userId}/delete", "/users/{userId}/erase", "/users/{userId}/restore", "/users/{userId}/sign-out",
		"/users/{userId}/reset-factors", "/users/{userId}/hold", "/users/{userId}/release-hold",
		"/new-account", "/accounts/{accountId}/standing", "/accounts/{accountId}/grant",
		"/accounts/{accountId}/access/{granteeId}", "/accounts/{accountId}/access/{granteeId}/revoke",
		"/accounts/{accountId}/rename", "/accounts/{accountId}/close", "/accounts/{accountId}/invite",
		"/accounts/{accountId}/invitations/{invitationId}/revoke",
		"/webhooks", "/new-webhook", "/webhooks/{webhookId}", "/webhooks/{webhookId}/edit", "/webhooks/{webhookId}/delete",
		"/webhooks/{webhookId}/rotate-secret",
	},
	"": {
		"/suspend", "/resume", "/delete",
		"/apps", "/new-app", "/apps/{appId}", "/apps/{appId}/edit", "/apps/{appId}/rotate-secret",
		"/apps/{appId}/revoke-old-secrets", "/apps/{appId}/remove", "/console/revoke-signing-keys",
		"/settings", "/previews", "/previews/frame", "/texts", "/keys", "/new-key", "/keys/{keyId}/revoke", "/console/tenants", "/console/new-tenant", "/console/mail", "/console/projections",
		"/console/operators", "/console/new-operator", "/console/operators/{operatorId}/edit",
		"/console/operators/{operatorId}/reset-factors", "/console/operators/{operatorId}/remove",
		"/console/operators/{operatorId}/history", "/console/access-log",
	},
}

var consoleOpenToAll = []string{"/console", "/console/sign-in", "/console/sign-out", "/console/assets/{file}"}

const markupInText = `<script>alert(1)</script>"><img src=x>`

// furnish gives the tenant one of everything, named in markup, and returns what fills in the console's paths.
func furnish(tn kit.Tenant) *strings.Replacer {
	tn.T.Helper()
	tn.Configure(kit.Object("name", markupInText))
	hook := tn.Subscribe("user.created").Hook
	ada := tn.NewPerson()
	tn.Patch(ada.Path(), `{"displayName":`+api.JSON(markupInText)+`,"attributes":`+kit.Object(markupInText, markupInText)+`}`).Want(200)
	org := tn.Post("/accounts", kit.Object("ownerId", ada.ID, "name", markupInText)).Want(201).Text("account.uid")
	key := tn.Admin().Post("/keys", kit.Object("scope", "read", "label", markupInText)).Want(201).Text("keyId")
	app := tn.Admin().Post("/apps", kit.Object("name", markupInText, "kind", "service")).Want(201).Text("appId")
	tn.AwaitDelivery(hook, "eventType", "user.created")
	invitation := ada.ActingFor(org).Post("/account/invitations", kit.Object("email", kit.NewEmail())).Want(201).Text("id")
	operator := tn.AddOperator(kit.Object("email", kit.NewEmail(), "role", "viewer", "name", markupInText))
	return strings.NewReplacer("{operatorId}", operator.ID, "{userId}", ada.ID, "{granteeId}", ada.ID, "{accountId}", org,
		"{invitationId}", invitation, "{keyId}", key, "{appId}", app, "/webhooks/{webhookId}", hook)
}

func consoleOperators(tn kit.Tenant) map[string]kit.ConsoleClient {
	tn.T.Helper()
	all := map[string]kit.ConsoleClient{"admin": tn.SignInToConsole(tn.Site.Credentials.AdminKey)}
	for _, scope := range []string{"read", "audit", "write"} {
		_, secret := tn.NewKey(scope)
		all[scope] = tn.SignInToConsole(secret)
	}
	return all
}

func TestTheConsoleDoesNothingThatTheKeyCannot(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	ids, operators, other := furnish(tn), consoleOperators(tn), kit.NewTenant(t, tn.Site)
	neighbour := tn.ConsoleVisitor().With("Cookie", other.SignInToConsole(other.Secret).Header.Get("Cookie"))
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
			operators["admin"].With("Sec-Fetch-Site", "same-site").Post(path).Want(403).Says("another site")
			operators["admin"].With("Origin", "https://elsewhere.example").Post(path).Want(403).Says("another site")
		}
		if slices.Contains(consoleOpenToAll, template) {
			continue
		} else if allowed == nil {
			t.Fatalf("%s has no row in consoleScopes", template)
		}
		tn.ConsoleVisitor().Send(route.Method, path).Want(401).Says("Sign in")
		tn.ConsoleVisitor().With("Authorization", "Bearer "+tn.Site.Credentials.AdminKey).Send(route.Method, path).Want(401)
		if template != route.Path {
			neighbour.Send(route.Method, path).Want(403).Says("another client")
		}
		for scope, o := range operators {
			if !slices.Contains(allowed, scope) {
				o.Send(route.Method, path).Want(403).Says("may not")
			} else if route.Method == http.MethodGet {
				page := o.Get(path).Want(200)
				isCSV := strings.HasPrefix(page.Header.Get("Content-Type"), "text/csv")
				if !isCSV && (strings.Contains(page.HTML, "<script>alert") || strings.Contains(page.HTML, "<img src=x")) {
					t.Errorf("%s shows a user's text as markup", template)
				}
			}
		}
	}
	kit.Same(t, "the log's root", before, tn.Get("/audit/checkpoint").Want(200).Text("root"))
}

func TestEveryLinkThatTheConsoleOffersLeadsToAPage(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	furnish(tn)
	values := regexp.MustCompile(`=[^&]*`)
	for scope, o := range consoleOperators(tn) {
		home := "/console/tenants/" + tn.ID
		seen, waiting := map[string]bool{}, []string{home}
		for ; len(waiting) > 0; waiting = waiting[1:] {
			for _, link := range o.Get(waiting[0]).Want(200).All(`href="(/console/[^"]*)`) {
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
	tn := kit.NewTenant(t, rig.Shared(t))
	keyID, secret := tn.NewKey("read")
	visitor, home := tn.ConsoleVisitor(), "/console/tenants/"+tn.ID

	visitor.Get("/console/").Want(200).Says("Sign in")
	visitor.Get("/console/nothing").Want(404).Says("no such page")
	for _, wrong := range []string{"", "guess", kit.NewTenant(t, tn.Site).Secret} {
		refused := visitor.Post("/console", "clientId", tn.ID, "key", wrong).Want(401).Says("neither the admin key nor")
		kit.Same(t, "the cookie", "", refused.Header.Get("Set-Cookie"))
	}
	for next, to := range map[string]string{
		home + "/users?search=a": home + "/users?search=a", "//elsewhere.example" + home + "/users": home + "/users",
		"https://elsewhere.example/": home, "/console/../admin/v1/clients": home, "/console/tenants/default/users": home,
	} {
		signedIn := visitor.Post("/console", "clientId", tn.ID, "key", " "+secret+"\n", "next", next).Want(303)
		kit.Same(t, "the way on from "+next, to, signedIn.Header.Get("Location"))
		kit.Mentions(t, signedIn.Header.Get("Set-Cookie"), "Path=/console", "HttpOnly", "SameSite=Lax")
	}

	reader := tn.SignInToConsole(secret)
	cookie := reader.Header.Get("Cookie")
	kit.Same(t, "the first page", home, reader.Get("/console").Want(303).Header.Get("Location"))
	tn.As("Cookie", cookie).Get("/users").Want(401)
	visitor.With("Cookie", cookie[:len(cookie)-4]).Get("/users").Want(401)
	kit.Mentions(t, reader.Post("/console/sign-out").Want(303).Header.Get("Set-Cookie"), "console=;", "Max-Age=0")

	tn.Admin().Delete("/keys/"+keyID, "").Want(204)
	rig.Eventually(t, "the revoked key's sign-in ends", func() bool { return reader.Get("/users").Status == 401 })
	reader.Get("/users").Says("its key was revoked")
}
