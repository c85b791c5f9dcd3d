package partner

import (
	"maps"
	"net/url"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestListRefusals(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Create("a@example.com")
	tn.Create("b@example.com")
	cursor := "cursor=" + url.QueryEscape(tn.Get("/users?limit=1").Want(200).Text("nextCursor"))
	for parameters, field := range map[string]string{
		"limit=0": "limit", "limit=1001": "limit", "limit=-1": "limit", "limit=1.5": "limit", "limit=ten": "limit",
		"offset=-1": "offset", "offset=99999999999999999999": "offset",
		"sortBy=height": "sortBy", "sortDesc=maybe": "sortDesc", "includeTotal=maybe": "includeTotal", "userType=robot": "userType",
		"attributeKey=a": "attributeValue", "attributeValue=a": "attributeKey", "attributeKey=a&attributeKey=b&attributeValue=1": "attributeValue",
		"cursor=nonsense": "cursor", cursor + "&sortBy=email": "cursor", cursor + "&sortDesc=true": "cursor", cursor + "&offset=1": "cursor",
		"search=%00": "search", "search=%ff": "search", "email=a%00@example.com": "email",
		"attributeKey=%00&attributeValue=a": "attributeKey", "attributeKey=a&attributeValue=%ff": "attributeValue",
		// A filter that cannot be read must not be dropped, which would list everyone.
		"search=100%": "", "email=a;b@example.com%": "",
	} {
		tn.Run(parameters, func(tn kit.Tenant) { tn.Get("/users?" + parameters).Want(400).Says(field) })
	}
	for _, parameters := range []string{
		"limit=&offset=&sortBy=&sortDesc=&userType=&search=&cursor=&includeTotal=",
		"limit=1000&sortBy=EMAIL&sortDesc=True&userType=Player",
	} {
		tn.Finds("/users?"+parameters, "a@example.com", "b@example.com")
	}
}

func TestTheDefaultPageShowsThatThereIsMore(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	kit.Concurrently(50, func(int) *api.Reply { return tn.Post("/users", kit.NewUser(kit.NewEmail())) })
	tn.Get("/users").Want(200).Has("nextCursor", "null").Lacks("total")

	tn.Create("last@example.com")
	page := tn.Get("/users?includeTotal=true").Want(200).Has("total", "51")
	kit.Same(t, "users on the page", 50, len(page.Column("users", "uid")))
	tn.Finds(kit.Query("cursor", page.Text("nextCursor")), "last@example.com")
	tn.Get("/users?offset=51&includeTotal=true").Want(200).Is(`{"users":[],"nextCursor":null,"total":51}`)
}

func TestACursorHoldsItsPlaceAmongEqualValues(t *testing.T) {
	site := rig.Shared(t)
	for _, descending := range []string{"false", "true"} {
		tn := kit.NewTenant(t, site)
		seen := map[string]int{}
		for range 12 {
			seen[tn.Create(kit.NewEmail())] = 0
		}
		originals := slices.Collect(maps.Keys(seen))

		for cursor, pages := "", 0; pages == 0 || cursor != ""; pages++ {
			page := tn.Get(kit.Query("sortBy", "displayName", "sortDesc", descending, "limit", "3", "cursor", cursor)).Want(200)
			ids := page.Column("users", "uid")
			for _, id := range ids {
				seen["/users/"+id]++
			}
			if cursor, _ = page.At("nextCursor").(string); pages > 12 {
				t.Fatal("the pages do not end")
			}
			// Between pages, the cursor's own row goes and an equal row comes.
			tn.Delete("/users/"+ids[len(ids)-1], "").Want(200)
			tn.Create(kit.NewEmail())
		}
		for user, times := range seen {
			if times > 1 || times == 0 && slices.Contains(originals, user) {
				t.Errorf("sortDesc=%s: %s came %d times", descending, user, times)
			}
		}
	}
}
