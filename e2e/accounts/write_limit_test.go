package accounts

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestAUserMayStoreOnlySoMuch(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p, other := tn.NewPerson(), tn.NewPerson()
	tn.Grant(p.ID, other.ID, "member")
	// bookmarks is a patch of a little under 256 KiB.
	bookmarks := func(n int) string {
		id := fmt.Sprintf(`"%0128d"`, n)
		ids := strings.Repeat(id+",", 999) + id
		return `{"settings":{"lessons":{"bookmarkedLessonIds":[` + ids + `]},"challenge":{"bookmarkedChallengeIds":[` + ids + `]}}}`
	}
	own := "/api/client/" + tn.ID + p.Path()

	for n := range 60 {
		p.OnInstance(n).Patch(own, bookmarks(n)).Want(200)
	}
	n := 60
	for n < 65 && p.Patch(own, bookmarks(n)).Status == 200 {
		n++
	}
	tn.UnchangedBy(func() {
		kit.Mentions(t, p.Patch(own, bookmarks(n)).Want(429).Text("error"), "16 MiB", "10 minutes")
		p.Post("/api/user/preferences", kit.Object("theme", "dark")).Want(429)
		p.Post("/account/locations", kit.Object("type", "home", "city", "Leeds")).Want(429)
		p.Post("/auth/sync", "").Want(429)
	})

	// Others go on, and the user can still shut a thief out.
	other.Post("/api/user/preferences", kit.Object("theme", "dark")).Want(200)
	tn.Patch(p.Path(), bookmarks(n)).Want(200)
	if reply := p.Delete("/account/access/"+other.ID, ""); reply.Status >= 300 {
		t.Errorf("revoking a grant got status %d", reply.Status)
	}
	p.Post("/api/v1/auth/password", kit.Object("current_password", kit.Password, "new_password", "Another horse 2")).Want(200)
}

func TestAUserMayLeaveOnlySoManyIdempotencyKeys(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p, other := tn.NewPerson(), tn.NewPerson()
	// refused is a write that stores nothing but its key.
	refused := func(as api.Client) *api.Reply {
		return as.With("Idempotency-Key", kit.Unique("key")).Post("/api/user/preferences", kit.Object("language", "zz"))
	}
	kit.Concurrently(20, func(i int) (last *api.Reply) {
		for range 3000 / 20 {
			last = refused(p.OnInstance(i))
		}
		if last.Status != 400 {
			t.Errorf("within the limit: got status %d", last.Status)
		}
		return last
	})
	kit.Mentions(t, refused(p.Client).Want(429).Text("error"), "3000", "Idempotency-Key")
	p.Post("/api/user/preferences", kit.Object("language", "fr")).Want(200)
	refused(other.Client).Want(400)
}
