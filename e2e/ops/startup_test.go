package ops

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestFirstStart(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	site := rig.NewPrivate(t)
	server := site.Instance(0)
	for _, name := range []string{"credentials.json", "master.key"} {
		if info, err := os.Stat(filepath.Join(server.DataDir, name)); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("%s: want mode 0600, got %v, %v", name, info, err)
		}
	}
	rig.Eventually(t, "the greeting gives the console's address", func() bool { return strings.Contains(server.Stdout(), server.URL()+"/console") })

	tn := kit.Tenant{T: t, Site: site, ID: "default"}
	kit.Same(t, "the first client", tn.ID, site.Credentials.ClientID)
	tn.Client = tn.As("ClientToken", tn.Token(site.Credentials.ClientSecret))
	user := tn.Create(kit.NewEmail())

	second := rig.NewInstance(t)
	second.DataDir = server.DataDir
	kit.Mentions(t, second.Refusal(), server.DataDir)
	tn.Patch(user, `{"locale":"en"}`).Want(200)

	tn.UnchangedBy(func() {
		server.Signal(os.Interrupt)
		kit.Same(t, "the exit status", 0, server.Wait())
		server.Start()
	})
	kit.Same(t, "the credentials after a restart", site.Credentials, server.Credentials())
	tn.Get(user).Want(200)
}

func TestRefusedStarts(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	server := site.Instance(0)
	tn := kit.NewTenant(t, site)
	user := tn.Create(kit.NewEmail())
	joiner := func(t *testing.T, flags ...string) *rig.Instance {
		instance := rig.NewInstance(t, slices.Concat(server.Flags, flags)...)
		instance.Env = []string{"ROLLBOOK_MASTER_KEY=" + server.File("master.key")}
		return instance
	}

	t.Run("busy port", func(t *testing.T) {
		instance := joiner(t)
		instance.Listen = strings.TrimPrefix(server.URL(), "http://")
		kit.Mentions(t, instance.Refusal(), instance.Listen, "in use")
	})
	t.Run("wrong master key", func(t *testing.T) {
		key := []byte(server.File("master.key"))
		key[len(key)/2] = map[bool]byte{true: 'b', false: 'a'}[key[len(key)/2] == 'a']
		kit.Mentions(t, joiner(t, "--master-key", string(key)).Refusal(), "master key")
	})
	t.Run("no master key", func(t *testing.T) {
		kit.Mentions(t, rig.NewInstance(t, server.Flags...).Refusal(), "master key")
	})
	t.Run("short admin key", func(t *testing.T) {
		kit.Mentions(t, joiner(t, "--admin-key", "short").Refusal(), "32")
	})
	t.Run("missing certificate", func(t *testing.T) {
		missing := filepath.Join(rig.Dir(t), "missing.pem")
		kit.Mentions(t, joiner(t, "--tls-cert", missing, "--tls-key", missing).Refusal(), missing)
	})
	t.Run("unreachable database", func(t *testing.T) {
		sentence := rig.NewInstance(t, "--database-url", "postgres://rollbook:hushhush@/rollbook?host="+rig.Dir(t)).Refusal()
		kit.Mentions(t, sentence, "database")
		if strings.Contains(sentence, "hushhush") {
			t.Errorf("%q shows the password", sentence)
		}
	})
	tn.Get(user).Want(200)

	server.Stop()
	site.Database(t).Exec(`UPDATE checkpoints SET position = '999999999999'`)
	kit.Mentions(t, server.Refusal(), "log", "999999999999")
}

func TestShutdownFinishesARequestInFlight(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn, server := kit.NewTenant(t, site), site.Instance(0)
	user := tn.Create(kit.NewEmail())

	release := site.Database(t).BlockProjections()
	answer := make(chan *api.Reply, 1)
	go func() { answer <- tn.With(kit.IdempotencyKey, "k").Patch(user, `{"locale":"en"}`) }()
	rig.Eventually(t, "the write is stored", func() bool { return len(site.EventTypes(t, tn.Stream(user))) == 2 })
	server.Signal(syscall.SIGTERM)
	rig.Eventually(t, "the server takes no new requests", func() bool {
		_, err := kit.Anonymous(t, site).Try("GET", "/healthz", "")
		return err != nil
	})
	release()
	(<-answer).Want(200)
	kit.Same(t, "the exit status", 0, server.Wait())
}
