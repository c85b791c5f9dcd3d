package access

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/httpapi/console"
)

// wantRecord fails if a reply holds a user's email or name, and the access log does not say that it showed them.
func wantRecord(tn kit.Tenant, route, requestID, reply, userID string) (shown bool) {
	tn.T.Helper()
	about := "/access-log?limit=50&userId=" + userID
	recorded := slices.Contains(tn.Get(about).Want(200).Column("entries", "requestId"), requestID)
	if shown = strings.Contains(reply, recordedEmail) || strings.Contains(reply, recordedName); shown && !recorded {
		tn.T.Errorf("%s shows a user, and the access log does not say so", route)
	}
	return shown
}

const recordedEmail, recordedName = "recorded@example.com", "Recordia"

func mark(tn kit.Tenant, userID string) {
	tn.T.Helper()
	tn.Patch("/users/"+userID, kit.Object("email", recordedEmail, "displayName", recordedName)).Want(200)
}

func TestEveryRouteThatShowsAUserRecordsIt(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	s := newScene(t, rig.Shared(t))
	userID, shown := s.get("userId"), 0
	mark(s.Tenant, userID)
	s.Put(s.fill("/teams/{teamId}/members/{userId}"), "").Want(200)
	s.Put(s.fill("/training-groups/{trainingGroupId}/members/{userId}"), "").Want(200)
	for route, row := range access {
		method, path, _ := strings.Cut(route, " ")
		// The other routes serve only users, or belong to no tenant.
		if method != http.MethodGet && !strings.HasSuffix(path, ".search") || !strings.Contains(path, "{clientId}") {
			continue
		}
		id, client, body := kit.Unique("look"), s.Under(""), s.fill(row.body)
		switch {
		case strings.HasPrefix(path, "/admin/"):
			client = s.Admin().Under("")
		case strings.HasPrefix(path, "/scim/"):
			client = s.Bearer(s.Secret)
		}
		if path = s.fill(path); method == http.MethodGet && body != "" {
			path, body = path+"?"+body, ""
		}
		if wantRecord(s.Tenant, route, id, string(client.With("X-Request-Id", id).Do(method, path, body).Body), userID) {
			shown++
		}
	}
	if shown < 10 {
		t.Errorf("only %d routes showed the user", shown)
	}
}

func TestEveryConsolePageThatShowsAUserRecordsIt(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	ids, admin := furnish(tn), tn.SignInToConsole(tn.Site.Credentials.AdminKey)
	userID := ids.Replace("{userId}")
	mark(tn, userID)
	queries := map[string]string{"/search": "?search=recordia"}
	walk := func() (shown []string) {
		for _, route := range (console.API{}).Routes() {
			template, inTenant := strings.CutPrefix(route.Path, "/console/tenants/{clientId}")
			if route.Method != http.MethodGet || !inTenant {
				continue
			}
			id := kit.Unique("look")
			if wantRecord(tn, route.Path, id, admin.With("X-Request-Id", id).Get(ids.Replace(template)+queries[template]).HTML, userID) {
				shown = append(shown, template)
			}
		}
		return shown
	}
	kit.Mentions(t, strings.Join(walk(), " ")+" ", "/search ", "/explore ", "/explore/users.csv ", "/events ", "/accounts/{accountId} ")

	// Another actor, since a page that is shown again within a minute is not recorded again.
	admin = tn.SignInToConsole(tn.Secret)
	tn.Delete("/users/"+userID+"?deleteUserData=false&closeOrganizations=true", "").Want(200)
	kit.Mentions(t, strings.Join(walk(), " "), "/search", "/deleted-users", "/timeline")
}
