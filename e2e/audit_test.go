package e2e

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
)

// audit runs `rollbook audit` with a secret of the tenant, and neither the admin key nor a data directory.
func (tn tenant) audit(args ...string) rig.Command {
	env := []string{"ROLLBOOK_URL=" + tn.site.Instance(0).URL(), "ROLLBOOK_CLIENT_SECRET=" + tn.secret, "ROLLBOOK_DATA=" + tn.t.TempDir()}
	return rig.Run(tn.t, env, append([]string{"audit", "--client", tn.id}, args...)...)
}

// saved puts a text in a file, and returns its path.
func saved(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "saved")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// asPowerShellSaves returns a text in UTF-16, with a byte-order mark and CRLF.
func asPowerShellSaves(text string) string {
	encoded, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\uFEFF"+strings.ReplaceAll(text, "\n", "\r\n"))))
	return string(encoded)
}

func TestHistoryByCommandLine(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	_, tn.secret = tn.newKey("audit")
	p := tn.newPerson()
	tn.Patch(p.path(), `{"email":"a+b@example.com","attributes":{"\u001b[2J":"\u009b\u202e"}}`).Want(200)
	history := tn.Get(p.path() + "/history").Want(200)

	table := tn.audit("history", "--user", p.id).Output()
	mentions(t, strings.Join(strings.Fields(table), " "),
		fmt.Sprintf(`%s client %s user.email_changed email: %q -> "a+b@example.com"`, history.Text("events.1.time"), tn.keyID, p.email),
		`attributes.\u001b[2J: null -> "\u009b\u202e"`)
	same(t, "the history by email", table, tn.audit("history", "--email", "A+B@example.com").Output())
	same(t, "the admin's", table, commandLine(t, tn.site)("audit", "history", "--client", tn.id, "--user", p.id).Output())
	asJSON := tn.audit("history", "--user", p.id, "--json").Output()
	same(t, "the JSON", any(map[string]any{"events": history.At("events")}), api.Parse(asJSON))
	if strings.ContainsAny(table+asJSON, "\u001b\u009b\u202e") {
		t.Errorf("a user's text reaches the terminal: %q", table+asJSON)
	}
	mentions(t, tn.audit("history", "--account", p.openOrg()).Output(), "user "+p.id, "access."+p.id+`: null -> "owner"`)

	mentions(t, strings.ToLower(tn.audit("history", "--email", p.email).Refusal()), "user not found")
	_, tn.secret = tn.newKey("read")
	mentions(t, tn.audit("export").Refusal(), "may not read history")
	tn.secret = "wrong"
	mentions(t, tn.audit("checkpoint").Refusal(), "refused the secret", tn.id)
	tn.secret = ""
	mentions(t, tn.audit("verify").Refusal(), "--admin-key", "--client-secret")
}

func TestCheckpointsAndExportsOutliveAnErasure(t *testing.T) {
	site := rig.Shared(t)
	tn, other := newTenant(t, site), newTenant(t, site)
	_, tn.secret = tn.newKey("audit")
	p := tn.newPerson()
	other.create(newEmail())
	tn.Patch(p.path(), object("displayName", "Zoë 陳 🙂")).Want(200)
	printed := tn.audit("checkpoint").Output()
	tn.on(1).Get("/audit/checkpoint").Want(200).Is(printed).Has("size", "6")
	same(t, "where the checkpoint is not ASCII", -1, strings.IndexFunc(printed, func(r rune) bool { return r > 127 }))
	checkpoint, before := saved(t, printed), tn.audit("export").Output()
	mentions(t, before, p.email)

	tn.Delete(p.path(), "").Want(200)
	after, ids := tn.audit("export").Output(), eventIDs(tn.Client, "/events?")
	var exported []string
	for line := range strings.Lines(after) {
		exported = append(exported, api.Parse(line).(map[string]any)["id"].(string))
	}
	same(t, "the exported events", ids, exported)
	mentions(t, tn.audit("verify", "--checkpoint", checkpoint).Output(), fmt.Sprintf("Verified %d events", len(ids)), "saved checkpoint of 6 events")
	tn.Get("/audit/checkpoint").Want(200).Is(tn.audit("verify", "--json").Output())

	offline := func(client, export, checkpoint string) rig.Command {
		return rig.Run(t, []string{"ROLLBOOK_URL=none"}, "audit", "verify", "--client", client, "--export", saved(t, export), "--checkpoint", checkpoint)
	}
	offline(tn.id, after, checkpoint).Output()
	offline(tn.id, "\uFEFF"+before, checkpoint).Output()
	offline(tn.id, asPowerShellSaves(before), saved(t, asPowerShellSaves(printed))).Output()
	mentions(t, offline(other.id, after, checkpoint).Refusal(), "export is of the client", tn.id)
	mentions(t, offline(tn.id, strings.Replace(before, p.email, "forged@example.com", 1), checkpoint).Refusal(), "text was changed")
	mentions(t, offline(tn.id, after, saved(t, after)).Refusal(), "is not one checkpoint")
	mentions(t, offline(tn.id, after, "").Refusal(), "no such file")
	mentions(t, other.audit("verify", "--checkpoint", checkpoint).Refusal(), "checkpoint is of the client", tn.id)
}

func TestACheckpointOutlivesMovesOfTheLog(t *testing.T) {
	m := newMover(t)
	tn, url := newTenant(t, m.Installation), newLog(esdbtest.URL(t))
	for _, move := range []struct{ to, startOn string }{{"eventstoredb", url}, {"postgres", ""}} {
		leaveEmails(tn)
		checkpoint, ids := tn.audit("checkpoint").Output(), eventIDs(tn.Client, "/events?")
		m.server.Stop()
		m.copy(move.to, url).Output()
		m.on(move.startOn).Start()
		tn = refreshed(tn)
		same(t, "the feed", ids, eventIDs(tn.Client, "/events?limit=5&"))
		same(t, "the checkpoint", checkpoint, tn.audit("verify", "--json", "--checkpoint", saved(t, checkpoint)).Output())
	}
}
