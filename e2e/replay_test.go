package e2e

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// scramble sends random commands from a small vocabulary, so that they often collide.
func scramble(tn tenant, seed uint64, steps int) {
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
	users, keys := []string{tn.create(email())}, []string{"none"}
	for step := range steps {
		client, user := tn.on(step), pick(users[max(0, len(users)-6):]...)
		var reply *api.Reply
		switch random.IntN(14) {
		case 0, 1, 2:
			if reply = client.Post("/users", newUser(email(), `"attributes":`+object())); reply.Status == 200 {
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
			reply = client.Post(user+plays, object())
		case 11:
			reply = client.Delete(user, `{"deleteUserData":`+pick("true", "false")+`}`)
		case 12:
			reply = tn.admin().Patch("", `{"name":`+pick(`null`, `"One"`, `"Two"`)+`}`)
		case 13:
			id, _ := tn.newKey(pick("read", "audit"))
			reply, keys = tn.admin().Delete("/keys/"+pick(keys...), ""), append(keys, id)
		}
		if reply.Status/100 != 2 && reply.Status != 404 && reply.Status != 409 {
			tn.t.Fatalf("seed %d, step %d: %v", seed, step, reply)
		}
	}
}

// replay restarts an installation with no read models.
func replay(t *testing.T, site *rig.Installation) {
	t.Helper()
	for _, instance := range site.Instances {
		instance.Stop()
	}
	site.Database(t).DropReadModels()
	for _, instance := range site.Instances {
		instance.Start()
	}
}

func TestReplayedReadModelsEqualTheLiveOnes(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	var tenants []tenant
	for seed := range uint64(4) {
		tn := newTenant(t, site)
		scramble(tn, seed, 80)
		tenants = append(tenants, tn)
	}
	// Simultaneous appends from two instances can commit in another order than they began.
	populate(newTenant(t, site), 48)

	views := func() (all []map[string]any) {
		for _, tn := range tenants {
			all = append(all, tn.snapshot())
		}
		return all
	}
	liveViews, liveTables := views(), site.Database(t).ReadModels()
	replay(t, site)
	same(t, "the API's view", liveViews, views())
	same(t, "the tables", liveTables, site.Database(t).ReadModels())
}
