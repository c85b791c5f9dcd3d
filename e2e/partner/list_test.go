package partner

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

var sortKeys = map[string]func(kit.ListedUser) string{
	"createdAt": func(u kit.ListedUser) string { return u.CreatedAt },
	"updatedAt": func(u kit.ListedUser) string { return u.UpdatedAt },
	"email":     func(u kit.ListedUser) string { return strings.ToLower(u.Email) },
	"displayName": func(u kit.ListedUser) string {
		return plain(u.DisplayName)
	},
}

func plain(text string) string {
	return strings.NewReplacer("é", "e", "ë", "e", "å", "a").Replace(strings.ToLower(text))
}

func holds(text string) func(kit.ListedUser) bool {
	return func(u kit.ListedUser) bool {
		return strings.Contains(plain(u.DisplayName+"\n"+u.PersonalInfo.FirstName+"\n"+u.Email+"\n"+u.PhoneNumber), text)
	}
}

// filters has common and rare ones of each kind, since a server may well treat them differently.
var filters = map[string]func(kit.ListedUser) bool{
	"":                    func(kit.ListedUser) bool { return true },
	"userType=player":     func(u kit.ListedUser) bool { return u.Player != nil },
	"userType=cms":        func(u kit.ListedUser) bool { return u.CMS != nil },
	"userType=silverCare": func(u kit.ListedUser) bool { return u.SilverCare != nil },
	"search=EXAMPLE":      holds("example"),
	"search=mile":         holds("mile"),
	"search=5550":         holds("5550"),
	"search=e":            holds("e"),
	"search=7q":           holds("7q"),
	"search=%E9%99%B3":    holds("陳"),
	"search=%25_":         holds("%_"),
	"search=absent":       holds("absent"),

	"attributeKey=club&attributeValue=north": func(u kit.ListedUser) bool { return u.Attributes.Club == "north" },
	"attributeKey=seat&attributeValue=s3":    func(u kit.ListedUser) bool { return u.Attributes.Seat == "s3" },
	"attributeKey=club&attributeValue=north&attributeKey=tags&attributeValue=t1": func(u kit.ListedUser) bool {
		return u.Attributes.Club == "north" && slices.Contains(u.Attributes.Tags, "t1")
	},
	"attributeKey=club&attributeValue=north&search=mile&userType=player": func(u kit.ListedUser) bool {
		return u.Attributes.Club == "north" && holds("mile")(u) && u.Player != nil
	},
}

// checkLists compares every filter, sort and direction with the model: the first pages by
// cursor, and the last ones by an offset and then a cursor.
func checkLists(tn kit.Tenant, users []kit.ListedUser, limit, pages int) {
	for filter, matches := range filters {
		tn.Run(filter, func(tn kit.Tenant) {
			matching := slices.DeleteFunc(slices.Clone(users), func(u kit.ListedUser) bool { return !matches(u) })
			tn.Get("/users?limit=1&includeTotal=true&"+filter).Want(200).Has("total", fmt.Sprint(len(matching)))
			for sortBy, key := range sortKeys {
				slices.SortFunc(matching, func(a, b kit.ListedUser) int { return cmp.Or(cmp.Compare(key(a), key(b)), cmp.Compare(a.UID, b.UID)) })
				ids := make([]string, len(matching))
				for i, u := range matching {
					ids[i] = u.UID
				}
				for _, descending := range []bool{false, true} {
					path := fmt.Sprintf("/users?%s&sortBy=%s&sortDesc=%t&limit=%d", filter, sortBy, descending, limit)
					checkPages(tn, path, "", ids, limit, pages)
					if offset := len(ids) - limit - 1; offset > 0 {
						checkPages(tn, path, fmt.Sprint("&offset=", offset), ids[offset:], limit, 2)
					}
					slices.Reverse(ids)
				}
			}
		})
	}
}

func checkPages(tn kit.Tenant, path, start string, rest []string, limit, pages int) {
	tn.T.Helper()
	for range pages {
		page := tn.Get(path + start).Want(200)
		size := min(limit, len(rest))
		kit.Same(tn.T, path+start, rest[:size], page.Column("users", "uid"))
		if rest = rest[size:]; len(rest) == 0 {
			page.Has("nextCursor", "null")
			return
		}
		start = "&cursor=" + url.QueryEscape(page.Text("nextCursor"))
	}
}

func TestListsOfASmallTenant(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	checkLists(tn, kit.Populate(tn, 48), 13, 4)
}

func TestListsOfALargeTenant(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	users := kit.Populate(tn, 2250)
	tn.Site.Database(t).Exec(`ANALYZE`)
	checkLists(tn, users, 5, 2)
}
