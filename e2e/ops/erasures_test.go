package ops

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

const erasureList = "erasures.jsonl"

func putErasureList(t *testing.T, server *rig.Instance, list string) {
	t.Helper()
	expect.NoError(t, os.MkdirAll(server.DataDir, 0o700))
	expect.NoError(t, os.WriteFile(filepath.Join(server.DataDir, erasureList), []byte(list), 0o600))
}

func TestARestoreBringsBackNoErasedUser(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	tn, run, first, second := kit.NewTenant(t, site), kit.CommandLine(t, site), site.Instance(0), site.Instance(1)
	const email = "zqxerased@example.com"
	held, kept, owner := tn.Create(email), tn.Create(kit.NewEmail()), tn.NewPerson()
	closed, handedOver := owner.OpenOrg(), owner.OpenOrg()
	tn.Put(held+"/hold", "").Want(200)
	backup := filepath.Join(t.TempDir(), "backup")
	run("backup", backup).Output()

	tn.Delete(held+"/hold", "").Want(200)
	tn.Delete(held, "").Want(200)
	kit.Mentions(t, first.File(erasureList), tn.Stream(held))
	rig.Eventually(t, "the other instance lists it", func() bool {
		return strings.Contains(second.File(erasureList), tn.Stream(held))
	})
	second.Stop()
	tn.Grant(handedOver, strings.TrimPrefix(kept, "/users/"), "owner")
	tn.Delete(owner.Path()+"?closeOrganizations=true", "").Want(200)
	tn.Import(`{"uid":"later"}`)
	tn.Delete("/users/later", "").Want(200)
	second.Start()
	list := run("erasures").Output()
	for _, text := range []string{list, second.File(erasureList)} {
		kit.Mentions(t, text, tn.Stream(held), tn.Stream(owner.Path()), tn.Stream("/users/later"), closed)
	}

	restored := func(t *testing.T, target *rig.Installation) kit.Tenant {
		target.Credentials = site.Credentials
		target.Instance(0).Start()
		return clientAt(tn, t, target)
	}
	t.Run("by a file", func(t *testing.T) {
		target := emptyOnThisStore(t, first.File("master.key"))
		foreign := `{"format":"rollbook-erasures","installation":"` + uuid.NewString() + `"}` + "\n"
		for text, problem := range map[string]string{
			foreign: "another installation", "": "is empty", strings.Replace(list, "\n", "\n?\n", 1): "line 2 is not JSON",
		} {
			kit.Mentions(t, restore(t, target, backup, "--erasures", kit.TempFile(t, text)).Refusal(), "nothing was restored", problem)
		}
		putErasureList(t, target.Instance(0), foreign)
		torn := kit.TempFile(t, list+`{"stream":"us`)
		kit.Mentions(t, restore(t, target, backup, "--erasures", torn, "--check").Output(), "Listed erasures: 4.")
		kit.Mentions(t, restore(t, target, backup, "--erasures", torn).Output(), torn+": 4.")

		tn := restored(t, target)
		tn.IsGone(held)
		tn.IsGone(owner.Path())
		tn.Get(kept).Want(200)
		tn.Get("/accounts/" + closed).Want(404)
		tn.Get("/accounts/"+handedOver).Want(200).Has("account.status", `"blocked"`)
		kit.Same(t, "traces of the erased user", nil, kit.Traces(t, target, email))
		tn.Create(email)
		tn.Admin().Post("/import", kit.BatchOf(`{"uid":"later"}`)).Want(200).Has("rows.0.outcome", `"deleted"`)
		kit.Mentions(t, target.Instance(0).File(erasureList), foreign[:60], tn.Stream(held), tn.Stream("/users/later"), closed)
		tn.Audit("verify").Output()
	})
	t.Run("by a list that turns up later", func(t *testing.T) {
		target := emptyOnThisStore(t, first.File("master.key"))
		kit.Mentions(t, restore(t, target, backup).Output(), "every erasure since the backup must be repeated")
		tn := restored(t, target)
		tn.Get(held).Want(200)
		tn.Import(`{"uid":"later"}`)

		target.Instance(0).Stop()
		putErasureList(t, target.Instance(0), list)
		tn = restored(t, target)
		tn.IsGone(held)
		tn.Get("/users/later").Want(200)
	})
}

func TestARestoreBringsBackNoDeletedTenant(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn, run := kit.NewTenant(t, site), kit.CommandLine(t, site)
	const email = "zqxtenant@example.com"
	held := tn.Create(email)
	tn.Put(held+"/hold", "").Want(200)
	backup := filepath.Join(t.TempDir(), "backup")
	run("backup", backup).Output()

	later := kit.NewTenant(t, site)
	tn.Delete(held+"/hold", "").Want(200)
	for _, gone := range []kit.Tenant{tn, later} {
		gone.Admin().Delete("?confirm="+gone.ID, "")
		kit.Mentions(t, site.Instance(0).File(erasureList), `"tenant/`+gone.ID+`"`)
	}
	rig.Eventually(t, "the user is listed", func() bool {
		return strings.Contains(site.Instance(0).File(erasureList), tn.Stream(held))
	})

	target := emptyOnThisStore(t, site.Instance(0).File("master.key"))
	putErasureList(t, target.Instance(0), site.Instance(0).File(erasureList))
	kit.Mentions(t, restore(t, target, backup).Output(), erasureList+": 3.")
	target.Credentials = site.Credentials
	target.Instance(0).Start()
	kit.Same(t, "traces of its user", nil, kit.Traces(t, target, email))
	kit.Same(t, "whether its key works", false, clientAt(tn, t, target).AskToken(tn.Secret).Status == 200)
	for _, id := range []string{tn.ID, later.ID} {
		kit.Admin(t, target).Post("/clients", kit.Object("clientId", id)).Want(409).Says("a deleted client had this id")
	}
}
