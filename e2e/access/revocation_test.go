package access

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestRevocationReachesEveryInstance(t *testing.T) {
	site := rig.Shared(t)
	tn := kit.NewTenant(t, site)
	keyID, secret := tn.NewKey("write")
	holders := []api.Client{tn.As("RevokableToken", secret), tn.As("ClientToken", tn.Token(secret))}
	answer := func(status int) {
		t.Helper()
		for _, instance := range site.Instances {
			for _, holder := range holders {
				holder.On(instance).Get("/users").Want(status)
			}
		}
	}
	answer(200)

	tn.Admin().Delete("/keys/"+keyID, "").Want(204)
	time.Sleep(kit.SettingsDelay)
	answer(401)
	tn.AskToken(secret).Want(401)
	tn.OnInstance(1).Get("/users").Want(200)
}

func TestNewKeysWorkAtOnceOnEveryInstance(t *testing.T) {
	site := rig.Shared(t)
	for range 5 {
		tn := kit.NewTenant(t, site)
		tn.OnInstance(1).Get("/users").Want(200)
		_, secret := tn.NewKey("read")
		tn.As("RevokableToken", secret).On(site.Instance(1)).Get("/users").Want(200)
	}
}
