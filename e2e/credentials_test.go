package e2e

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestCredentialsFollowFromTheMasterKey(t *testing.T) {
	site := rig.Shared(t)
	first, nowhere := site.Instance(0), rig.Dir(t)
	printed := func(env []string, args ...string) (c rig.Credentials) {
		t.Helper()
		if err := json.Unmarshal([]byte(rig.Run(t, env, append([]string{"credentials"}, args...)...).Output()), &c); err != nil {
			t.Fatal(err)
		}
		return c
	}
	same(t, "the credentials by the data directory", site.Credentials, printed(nil, "--data", first.DataDir))
	env := []string{"ROLLBOOK_MASTER_KEY=" + first.File("master.key")}
	derived := printed(env, "--data", nowhere)
	same(t, "the credentials by the variable", site.Credentials, derived)
	tenant{t: t, site: site, id: derived.ClientID}.token(derived.ClientSecret)

	derived.AdminKey = strings.Repeat("k", 32)
	same(t, "the credentials with an admin key", derived, printed(append(env, "ROLLBOOK_ADMIN_KEY="+derived.AdminKey)))

	mentions(t, rig.Run(t, nil, "credentials", "--data", nowhere).Refusal(), nowhere, "master.key", "ROLLBOOK_MASTER_KEY")
	refusal := rig.Run(t, []string{"ROLLBOOK_MASTER_KEY=not-a-key"}, "credentials").Refusal()
	mentions(t, refusal, "master key")
	same(t, "whether the refusal quotes the key", false, strings.Contains(refusal, "not-a-key"))
}
