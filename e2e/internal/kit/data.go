package kit

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"github.com/rollbook/rollbook/e2e/internal/api"
)

// BatchOf returns the body of an import.
func BatchOf(rows ...string) string { return `{"users":[` + strings.Join(rows, ",") + `]}` }

// Import sends rows that must all go in.
func (tn Tenant) Import(rows ...string) *api.Reply {
	tn.T.Helper()
	reply := tn.Admin().Post("/import", BatchOf(rows...)).Want(200)
	Same(tn.T, "the verdicts", slices.Repeat([]string{"imported"}, len(rows)), ImportOutcomes(reply))
	return reply
}

// ImportOutcomes returns each row's reason or, if it has none, its outcome.
func ImportOutcomes(report *api.Reply) []string {
	all := report.Want(200).Column("rows", "outcome")
	for i := range all {
		if all[i] == "refused" || all[i] == "deleted" {
			all[i] = report.Text(fmt.Sprintf("rows.%d.reason", i))
		}
	}
	return all
}

// WithKeys returns a JSON object with n keys.
func WithKeys(n int) string {
	object := map[string]int{}
	for i := range n {
		object[fmt.Sprint("k", i)] = i
	}
	return api.JSON(object)
}

// ListedUser is what the model of lists knows about a user.
type ListedUser struct {
	UID, Email, DisplayName, PhoneNumber string
	CreatedAt, UpdatedAt                 string
	Player, CMS, SilverCare              *struct{}
	PersonalInfo                         struct{ FirstName string }
	Attributes                           struct {
		Club, Seat string
		Tags       []string
	}
}

// Populate adds users, changes some and deletes some. It returns those that remain, as create and get showed them.
func Populate(tn Tenant, count int) []ListedUser {
	const workers = 16
	names := []string{"Émile", "emile", "Zoë", "adam", "Åsa", "Bo", "EMILY"}
	users := make([]ListedUser, count)
	add := func(i int) {
		email := fmt.Sprintf("%c%dq@example.com", "aBcD"[i%4], i*7919%count)
		reply := tn.OnInstance(i).Post("/users", fmt.Sprintf(`{"email":%q,"passwordHash":%q,"firstName":%q,"lastName":"L%d",
			"attributes":{"club":%q,"seat":"s%d","tags":["t%d","t%d"]}}`,
			email, BcryptHash, names[i%len(names)], i%3, []string{"south", "north", "north", "north", "north"}[i%5], i%(count/6), i%2, i%9))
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
		var body struct{ User ListedUser }
		if err := json.Unmarshal(reply.Body, &body); err != nil || reply.Status != 200 {
			tn.T.Errorf("%v\nwant a user (%v)", reply, err)
		}
		users[i] = body.User
	}
	var adders sync.WaitGroup
	for w := range workers {
		adders.Go(func() {
			for i := w; i < count && !tn.T.Failed(); i += workers {
				add(i)
			}
		})
	}
	if adders.Wait(); tn.T.Failed() {
		tn.T.FailNow()
	}
	return slices.DeleteFunc(users, func(u ListedUser) bool { return u.UID == "" })
}

// RandomWrites sends random commands with few distinct values, so that they often collide.
func RandomWrites(tn Tenant, seed uint64, steps int) {
	random := rand.New(rand.NewPCG(seed, 0))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	email := func() string {
		return pick("a", "A", "b", "λ", "Λ", "c", "d", "e", "f", "g", "h", "i") + "@example.com"
	}
	object := func() string {
		value := func() string {
			return pick(`null`, `1.50`, `"x"`, `true`, `750727362669608961`, `["x",2]`, `{"b":"x"}`, `{"b":null}`, api.JSON(strings.Repeat("long", 2500)))
		}
		return fmt.Sprintf(`{%q:%s,%q:%s}`, pick("a", "a.b"), value(), pick("c", "陳"), value())
	}
	users, keys := []string{tn.Create(email())}, []string{"none"}
	for step := range steps {
		client, user := tn.OnInstance(step), pick(users[max(0, len(users)-6):]...)
		var reply *api.Reply
		switch random.IntN(14) {
		case 0, 1, 2:
			if reply = client.Post("/users", NewUser(email(), `"attributes":`+object())); reply.Status == 200 {
				users = append(users, "/users/"+reply.Text("uid"))
			}
		case 3, 4:
			reply = client.Patch(user, `{"attributes":`+object()+`}`)
		case 5:
			reply = client.Patch(user, `{"email":"`+email()+`","displayName":`+pick(`null`, `"Zoë"`, `"zoe"`)+`}`)
		case 6, 7:
			reply = client.Patch(user, pick(`{"cms":{"status":"active"}}`, `{"player":null}`, `{"phoneNumber":"555"}`,
				`{"settings":{"lessons":{"bookmarkedLessonIds":[]}}}`, `{"settings":{}}`, `{"personalInfo":{"height":170.0}}`))
		case 8:
			reply = client.Put(user+"/attributes", object())
		case 9, 10:
			reply = client.Post(user+Plays, object())
		case 11:
			reply = client.Delete(user, `{"deleteUserData":`+pick("true", "false")+`}`)
		case 12:
			reply = tn.Admin().Patch("", `{"name":`+pick(`null`, `"One"`, `"Two"`)+`}`)
		case 13:
			id, _ := tn.NewKey(pick("read", "audit"))
			reply, keys = tn.Admin().Delete("/keys/"+pick(keys...), ""), append(keys, id)
		}
		if reply.Status/100 != 2 && reply.Status != 404 && reply.Status != 409 {
			tn.T.Fatalf("seed %d, step %d: %v", seed, step, reply)
		}
	}
}
