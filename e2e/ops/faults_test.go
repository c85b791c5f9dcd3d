package ops

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
)

// injectFaults spoils about one append in six, with each kind of fault in turn.
// The function that it returns ends that, and checks that every kind had its turn.
func injectFaults(t *testing.T, cluster *esdbtest.Cluster) (stop func()) {
	faults := []func() esdbtest.Fault{
		func() esdbtest.Fault { return esdbtest.LoseReply },
		func() esdbtest.Fault { cluster.MoveLeader(); return esdbtest.None },
		func() esdbtest.Fault { return esdbtest.CommitTimeout },
		func() esdbtest.Fault { cluster.DropSubscriptions(); return esdbtest.None },
		func() esdbtest.Fault { return esdbtest.Refuse },
	}
	var mu sync.Mutex
	random, injected := rand.New(rand.NewPCG(1, 0)), 0
	cluster.Intercept(func(call esdbtest.Call) esdbtest.Fault {
		mu.Lock()
		defer mu.Unlock()
		if call.Kind != esdbtest.CallAppend || random.IntN(6) != 0 {
			return esdbtest.None
		}
		injected++
		return faults[injected%len(faults)]()
	})
	return func() {
		cluster.Intercept(nil)
		mu.Lock()
		defer mu.Unlock()
		if injected < 2*len(faults) {
			t.Errorf("only %d faults were injected", injected)
		}
	}
}

// retryUntilDone sends a write as a careful client does: after a 503 again, with the same key, to the other instance.
func retryUntilDone(tn kit.Tenant, first int, method, path, body string) (reply *api.Reply) {
	key := kit.Unique("key")
	for attempt := range 30 {
		if reply = tn.OnInstance(first+attempt).With(kit.IdempotencyKey, key).Do(method, path, body); reply.Status != 503 {
			break
		}
		time.Sleep(100 * time.Millisecond)
	}
	return reply
}

func TestFaultsOfEventStoreDBLoseAndRepeatNothing(t *testing.T) {
	site, cluster := kit.OnFakeESDB(t, esdbtest.Options{Nodes: 3, TLS: true})
	tn := kit.NewTenant(t, site)
	const writers, rounds = 6, 5
	common := tn.Create("common@example.com")
	emails := map[string]string{common: "common@example.com"} // by user, as acknowledged
	events := map[string]int{tn.Stream(common): 1}            // by stream, likewise

	stop := injectFaults(t, cluster)
	for round := range rounds {
		var users []string
		own := func(w int) string { return fmt.Sprintf("own%d.%d@example.com", round, w) }
		for w, reply := range kit.Concurrently(writers, func(w int) *api.Reply { return retryUntilDone(tn, w, "POST", "/users", kit.NewUser(own(w))) }) {
			user := "/users/" + reply.Want(200).Text("uid")
			tn.OnInstance(w + 1).Get(user).Want(200)
			users, emails[user], events[tn.Stream(user)] = append(users, user), own(w), 1
		}

		// Half of the writers create a user with one email, and the others move their user to it.
		prize := fmt.Sprintf("prize%d@example.com", round)
		replies := kit.Concurrently(writers, func(w int) *api.Reply {
			if w < writers/2 {
				return retryUntilDone(tn, w, "POST", "/users", kit.NewUser(prize))
			}
			return retryUntilDone(tn, w, "PATCH", users[w], `{"email":"`+prize+`"}`)
		})
		kit.Same(t, "statuses", map[int]int{200: 1, 409: writers - 1}, kit.Statuses(replies))
		for w, reply := range replies {
			if reply.Status != 200 {
				continue
			}
			winner := users[w]
			if w < writers/2 {
				winner = "/users/" + reply.Text("uid")
			}
			emails[winner] = prize
			events[tn.Stream(winner)]++
		}

		// A patch that is repeated changes nothing, but a record that is repeated shows.
		for _, reply := range kit.Concurrently(writers, func(w int) *api.Reply {
			return retryUntilDone(tn, w, "PATCH", common, fmt.Sprintf(`{"attributes":{"k%d":%[1]d}}`, round*writers+w))
		}) {
			reply.Want(200)
			events[tn.Stream(common)]++
		}
		for w, reply := range kit.Concurrently(writers, func(w int) *api.Reply { return retryUntilDone(tn, w, "POST", users[w]+kit.Plays, `{}`) }) {
			reply.Want(201)
			events[tn.Stream(users[w])]++
		}
	}
	stop()

	stored := map[string]int{}
	for _, event := range site.Events(t, "") {
		if strings.HasPrefix(event.Stream, tn.Stream("/users/")) {
			stored[event.Stream]++
		}
	}
	kit.Same(t, "the number of events by stream", events, stored)
	for n := range site.Instances {
		list, shown := tn.OnInstance(n).Get("/users?limit=1000").Want(200), map[string]string{}
		for i, id := range list.Column("users", "uid") {
			shown["/users/"+id] = list.Column("users", "email")[i]
		}
		kit.Same(t, "the emails by user", emails, shown)
		tn.OnInstance(n).Get(common).Want(200).Has("user.attributes", kit.WithKeys(writers*rounds))
	}
	for _, email := range emails {
		retryUntilDone(tn, 0, "POST", "/users", kit.NewUser(email)).Want(409)
	}
	checkForLeaks(t, site, cluster)

	live := site.Database(t).ReadModels()
	kit.Replay(t, site)
	kit.Same(t, "the tables after a replay", live, site.Database(t).ReadModels())
}
