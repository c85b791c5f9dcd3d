package ops

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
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
	kit.Same(t, "the credentials by the data directory", site.Credentials, printed(nil, "--data", first.DataDir))
	env := []string{"ROLLBOOK_MASTER_KEY=" + first.File("master.key")}
	derived := printed(env, "--data", nowhere)
	kit.Same(t, "the credentials by the variable", site.Credentials, derived)
	kit.Tenant{T: t, Site: site, ID: derived.ClientID}.Token(derived.ClientSecret)

	derived.AdminKey = strings.Repeat("k", 32)
	kit.Same(t, "the credentials with an admin key", derived, printed(append(env, "ROLLBOOK_ADMIN_KEY="+derived.AdminKey)))

	kit.Mentions(t, rig.Run(t, nil, "credentials", "--data", nowhere).Refusal(), nowhere, "master.key", "ROLLBOOK_MASTER_KEY")
	refusal := rig.Run(t, []string{"ROLLBOOK_MASTER_KEY=not-a-key"}, "credentials").Refusal()
	kit.Mentions(t, refusal, "master key")
	kit.Same(t, "whether the refusal quotes the key", false, strings.Contains(refusal, "not-a-key"))
}
