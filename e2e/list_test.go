package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/readmodel/userindex"
)

// listed is what the model of lists knows about a user.
type listed struct {
	UID, Email, DisplayName, PhoneNumber string
	CreatedAt, UpdatedAt                 string
	Player, CMS, SilverCare              *struct{}
	Attributes                           struct {
		Club, Seat string
		Tags       []string
	}
}

var sortKeys = map[string]func(listed) string{
	"createdAt": func(u listed) string { return u.CreatedAt },
	"updatedAt": func(u listed) string { return u.UpdatedAt },
	"email":     func(u listed) string { return strings.ToLower(u.Email) },
	"displayName": func(u listed) string {
		return strings.NewReplacer("é", "e", "ë", "e", "å", "a").Replace(strings.ToLower(u.DisplayName))
	},
}

func holds(text string) func(listed) bool {
	return func(u listed) bool {
		return strings.Contains(strings.ToLower(u.DisplayName+"\n"+u.Email+"\n"+u.PhoneNumber), text)
	}
}

// filters has common and rare ones of each kind, since a server may well treat them differently.
var filters = map[string]func(listed) bool{
	"":                    func(listed) bool { return true },
	"userType=player":     func(u listed) bool { return u.Player != nil },
	"userType=cms":        func(u listed) bool { return u.CMS != nil },
	"userType=silverCare": func(u listed) bool { return u.SilverCare != nil },
	"search=EXAMPLE":      holds("example"),
	"search=mile":         holds("mile"),
	"search=5550":         holds("5550"),
	"search=e":            holds("e"),
	"search=7q":           holds("7q"),
	"search=%E9%99%B3":    holds("陳"),
	"search=%25_":         holds("%_"),
	"search=absent":       holds("absent"),

	"attributeKey=club&attributeValue=north": func(u listed) bool { return u.Attributes.Club == "north" },
	"attributeKey=seat&attributeValue=s3":    func(u listed) bool { return u.Attributes.Seat == "s3" },
	"attributeKey=club&attributeValue=north&attributeKey=tags&attributeValue=t1": func(u listed) bool {
		return u.Attributes.Club == "north" && slices.Contains(u.Attributes.Tags, "t1")
	},
	"attributeKey=club&attributeValue=north&search=mile&userType=player": func(u listed) bool {
		return u.Attributes.Club == "north" && holds("mile")(u) && u.Player != nil
	},
}

// populate adds users, changes some and deletes some. It returns those that remain, as create and get showed them.
func populate(tn tenant, count int) []listed {
	const workers = 16
	names := []string{"Émile", "emile", "Zoë", "adam", "Åsa", "Bo", "EMILY"}
	users := make([]listed, count)
	add := func(i int) {
		email := fmt.Sprintf("%c%dq@example.com", "aBcD"[i%4], i*7919%count)
		reply := tn.on(i).Post("/users", fmt.Sprintf(`{"email":%q,"passwordHash":%q,"firstName":%q,"lastName":"L%d",
			"attributes":{"club":%q,"seat":"s%d","tags":["t%d","t%d"]}}`,
			email, bcryptHash, names[i%len(names)], i%3, []string{"south", "north", "north", "north", "north"}[i%5], i%(count/6), i%2, i%9))
		path := fmt.Sprint("/users/", reply.At("uid"))
		// The changes fall on one user in ten of a large tenant, and on one in two of a small one.
		if patch, changed := map[int]string{
			0: `{"cms":{"status":"active"},"phoneNumber":"+1 5550 100"}`,
			2: `{"displayName":"陳大文","player":null,"silverCare":{"status":"active"}}`,
			4: `{"displayName":null,"attributes":{"club":"south"}}`,
			6: fmt.Sprintf(`{"email":"Moved%d@example.org","displayName":"5%%_off"}`, i),
		}[i%min(count/6, 43)]; changed {
			tn.Patch(path, patch).Is(`{"success":true}`)
			reply = tn.Get(path)
		}
		if i%31 == 30 {
			tn.Delete(path, fmt.Sprintf(`{"deleteUserData":%t}`, i%2 == 0)).Has("success", "true")
			return
		}
		var body struct{ User listed }
		if err := json.Unmarshal(reply.Body, &body); err != nil || reply.Status != 200 {
			tn.t.Errorf("%v\nwant a user (%v)", reply, err)
		}
		users[i] = body.User
	}
	var adders sync.WaitGroup
	for w := range workers {
		adders.Go(func() {
			for i := w; i < count && !tn.t.Failed(); i += workers {
				add(i)
			}
		})
	}
	if adders.Wait(); tn.t.Failed() {
		tn.t.FailNow()
	}
	return slices.DeleteFunc(users, func(u listed) bool { return u.UID == "" })
}

// checkLists compares every filter, sort and direction with the model: the first pages by
// cursor, and the last ones by an offset and then a cursor.
func checkLists(tn tenant, users []listed, limit, pages int) {
	for filter, matches := range filters {
		tn.run(filter, func(tn tenant) {
			matching := slices.DeleteFunc(slices.Clone(users), func(u listed) bool { return !matches(u) })
			tn.Get("/users?limit=1&includeTotal=true&"+filter).Want(200).Has("total", fmt.Sprint(len(matching)))
			for sortBy, key := range sortKeys {
				slices.SortFunc(matching, func(a, b listed) int { return cmp.Or(cmp.Compare(key(a), key(b)), cmp.Compare(a.UID, b.UID)) })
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

func checkPages(tn tenant, path, start string, rest []string, limit, pages int) {
	tn.t.Helper()
	for range pages {
		page := tn.Get(path + start).Want(200)
		size := min(limit, len(rest))
		same(tn.t, path+start, rest[:size], page.Column("users", "uid"))
		if rest = rest[size:]; len(rest) == 0 {
			page.Has("nextCursor", "null")
			return
		}
		start = "&cursor=" + url.QueryEscape(page.Text("nextCursor"))
	}
}

func TestListsOfASmallTenant(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	checkLists(tn, populate(tn, 48), 13, 4)
}

func TestListsOfALargeTenant(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	users := populate(tn, userindex.BlockSize+200)
	tn.site.Database(t).Exec(`ANALYZE`)
	checkLists(tn, users, 5, 2)
}
