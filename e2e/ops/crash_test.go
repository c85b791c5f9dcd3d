package ops

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// load writes until the server fails or it is stopped, and remembers what was acknowledged.
type load struct {
	writers sync.WaitGroup
	count   atomic.Int64
	stopped atomic.Bool
	// Each writer has its own element of these.
	users []map[string]string // by user, the last step that was acknowledged
	cut   []func()            // repeats the write that was not acknowledged, if there is one
}

func startLoad(tn kit.Tenant, writers int) *load {
	l := &load{users: make([]map[string]string, writers), cut: make([]func(), writers)}
	for w := range writers {
		l.users[w] = map[string]string{}
		// write returns nil unless the write was acknowledged.
		write := func(method, path, body string) *api.Reply {
			keyed := tn.With(kit.IdempotencyKey, kit.Unique("key"))
			reply, err := keyed.Try(method, path, body)
			if err != nil || reply.Status != 200 {
				if err == nil && reply.Status != 503 {
					tn.T.Errorf("%v\nwant 200, or 503 during the crash", reply)
				}
				l.cut[w] = func() { keyed.Do(method, path, body).Want(200) }
				return nil
			}
			l.count.Add(1)
			return reply
		}
		l.writers.Go(func() {
			for round := 0; round < 1000 && !l.stopped.Load(); round++ {
				created := write("POST", "/users", kit.NewUser(kit.NewEmail(), `"attributes":{"created":true}`))
				if created == nil {
					return
				}
				user := fmt.Sprint("/users/", created.At("uid"))
				l.users[w][user] = "created"
				if write("PATCH", user, `{"attributes":{"patched":true}}`) == nil {
					return
				}
				l.users[w][user] = "patched"
			}
		})
	}
	return l
}

func TestNoAcknowledgedWriteIsLostInACrash(t *testing.T) {
	t.Parallel()
	site := rig.NewPrivate(t)
	server := site.Instance(0)
	for _, kill := range []struct{ rollbook, postgres bool }{{rollbook: true}, {postgres: true}, {true, true}} {
		tn := kit.NewTenant(t, site)
		killPostgreSQL := site.Database(t).Killer(server)
		l := startLoad(tn, 8)
		rig.Eventually(t, "the load is under way", func() bool { return l.count.Load() >= 120 || t.Failed() })
		if kill.postgres {
			killPostgreSQL()
		}
		if kill.rollbook {
			server.Kill()
		}
		l.stopped.Store(true)
		l.writers.Wait()
		if kill.rollbook {
			server.Start()
		}
		// A Rollbook that outlives its private PostgreSQL starts it again.
		rig.Eventually(t, "the server is ready", func() bool { return kit.Anonymous(t, site).Get("/readyz").At("status") == "ready" })

		for _, users := range l.users {
			for user, step := range users {
				tn.Get(user).Want(200).Has("user.attributes."+step, "true")
			}
		}
		// Whether or not a write that was cut off had landed, its retry succeeds.
		for _, retry := range l.cut {
			if retry != nil {
				retry()
			}
		}
	}
}

// On the private PostgreSQL, read models commit without waiting for the disk, so a crash takes their last rows.
func TestNoReadMissesAWriteWhileACrashIsMended(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	site := rig.NewPrivate(t)
	tn := kit.NewTenant(t, site)
	killPostgreSQL := site.Database(t).Killer(site.Instance(0))
	user := tn.Create(kit.NewEmail(), `"attributes":{"a":1}`)
	killPostgreSQL()
	for found, giveUp := 0, time.Now().Add(time.Minute); found < 3; {
		switch reply := tn.Get(user); {
		case reply.Status == 200:
			found++
		case reply.Status != 503, time.Now().After(giveUp):
			t.Fatalf("%v\nwant the user, or 503 for a while", reply)
		}
	}
}
