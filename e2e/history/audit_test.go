package history

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
)

// asPowerShellSaves returns a text in UTF-16, with a byte-order mark and CRLF.
func asPowerShellSaves(text string) string {
	encoded, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\uFEFF"+strings.ReplaceAll(text, "\n", "\r\n"))))
	return string(encoded)
}

func TestHistoryByCommandLine(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	_, tn.Secret = tn.NewKey("audit")
	p := tn.NewPerson()
	tn.Patch(p.Path(), `{"email":"a+b@example.com","attributes":{"\u001b[2J":"\u009b\u202e"}}`).Want(200)
	history := tn.Get(p.Path() + "/history").Want(200)

	table := tn.Audit("history", "--user", p.ID).Output()
	kit.Mentions(t, strings.Join(strings.Fields(table), " "),
		fmt.Sprintf(`%s client %s user.email_changed email: %q -> "a+b@example.com"`, history.Text("events.1.time"), tn.KeyID, p.Email),
		`attributes.\u001b[2J: null -> "\u009b\u202e"`)
	kit.Same(t, "the history by email", table, tn.Audit("history", "--email", "A+B@example.com").Output())
	kit.Same(t, "the admin's", table, kit.CommandLine(t, tn.Site)("audit", "history", "--client", tn.ID, "--user", p.ID).Output())
	asJSON := tn.Audit("history", "--user", p.ID, "--json").Output()
	kit.Same(t, "the JSON", any(map[string]any{"events": history.At("events")}), api.Parse(asJSON))
	if strings.ContainsAny(table+asJSON, "\u001b\u009b\u202e") {
		t.Errorf("a user's text reaches the terminal: %q", table+asJSON)
	}
	kit.Mentions(t, tn.Audit("history", "--account", p.OpenOrg()).Output(), "user "+p.ID, "access."+p.ID+`: null -> "owner"`)

	kit.Mentions(t, strings.ToLower(tn.Audit("history", "--email", p.Email).Refusal()), "user not found")
	_, tn.Secret = tn.NewKey("read")
	kit.Mentions(t, tn.Audit("export").Refusal(), "may not read history")
	tn.Secret = "wrong"
	kit.Mentions(t, tn.Audit("checkpoint").Refusal(), "refused the secret", tn.ID)
	tn.Secret = ""
	kit.Mentions(t, tn.Audit("verify").Refusal(), "--admin-key", "--client-secret")
}

func TestCheckpointsAndExportsOutliveAnErasure(t *testing.T) {
	site := rig.Shared(t)
	tn, other := kit.NewTenant(t, site), kit.NewTenant(t, site)
	_, tn.Secret = tn.NewKey("audit")
	p := tn.NewPerson()
	other.Create(kit.NewEmail())
	tn.Patch(p.Path(), kit.Object("displayName", "Zoë 陳 🙂")).Want(200)
	printed := tn.Audit("checkpoint").Output()
	tn.OnInstance(1).Get("/audit/checkpoint").Want(200).Is(printed).Has("size", "6")
	kit.Same(t, "where the checkpoint is not ASCII", -1, strings.IndexFunc(printed, func(r rune) bool { return r > 127 }))
	checkpoint, before := kit.TempFile(t, printed), tn.Audit("export").Output()
	kit.Mentions(t, before, p.Email)

	tn.Delete(p.Path(), "").Want(200)
	after, ids := tn.Audit("export").Output(), kit.EventIDs(tn.Client, "/events?")
	var exported []string
	for line := range strings.Lines(after) {
		exported = append(exported, api.Parse(line).(map[string]any)["id"].(string))
	}
	kit.Same(t, "the exported events", ids, exported)
	kit.Mentions(t, tn.Audit("verify", "--checkpoint", checkpoint).Output(), fmt.Sprintf("Verified %d events", len(ids)), "saved checkpoint of 6 events")
	tn.Get("/audit/checkpoint").Want(200).Is(tn.Audit("verify", "--json").Output())

	offline := func(client, export, checkpoint string) rig.Command {
		return rig.Run(t, []string{"ROLLBOOK_URL=none"}, "audit", "verify", "--client", client, "--export", kit.TempFile(t, export), "--checkpoint", checkpoint)
	}
	offline(tn.ID, after, checkpoint).Output()
	offline(tn.ID, "\uFEFF"+before, checkpoint).Output()
	offline(tn.ID, asPowerShellSaves(before), kit.TempFile(t, asPowerShellSaves(printed))).Output()
	kit.Mentions(t, offline(other.ID, after, checkpoint).Refusal(), "export is of the client", tn.ID)
	kit.Mentions(t, offline(tn.ID, strings.Replace(before, p.Email, "forged@example.com", 1), checkpoint).Refusal(), "text was changed")
	kit.Mentions(t, offline(tn.ID, after, kit.TempFile(t, after)).Refusal(), "is not one checkpoint")
	kit.Mentions(t, offline(tn.ID, after, "").Refusal(), "no such file")
	kit.Mentions(t, other.Audit("verify", "--checkpoint", checkpoint).Refusal(), "checkpoint is of the client", tn.ID)
}

func TestACheckpointOutlivesMovesOfTheLog(t *testing.T) {
	m := kit.NewLogMover(t)
	tn, url := kit.NewTenant(t, m.Installation), kit.NewLog(esdbtest.URL(t))
	for _, move := range []struct{ to, startOn string }{{"eventstoredb", url}, {"postgres", ""}} {
		kit.SeedEmailClaims(tn)
		checkpoint, ids := tn.Audit("checkpoint").Output(), kit.EventIDs(tn.Client, "/events?")
		m.Server.Stop()
		m.Copy(move.to, url).Output()
		m.WithLog(move.startOn).Start()
		tn = kit.Refreshed(tn)
		kit.Same(t, "the feed", ids, kit.EventIDs(tn.Client, "/events?limit=5&"))
		kit.Same(t, "the checkpoint", checkpoint, tn.Audit("verify", "--json", "--checkpoint", kit.TempFile(t, checkpoint)).Output())
	}
}
