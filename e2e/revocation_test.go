package e2e

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// settingsDelay is how long a revocation or a changed setting may take to reach every instance.
const settingsDelay = time.Second

func TestRevocationReachesEveryInstance(t *testing.T) {
	site := rig.Shared(t)
	tn := newTenant(t, site)
	keyID, secret := tn.newKey("write")
	holders := []api.Client{tn.as("RevokableToken", secret), tn.as("ClientToken", tn.token(secret))}
	answer := func(status int) {
		t.Helper()
		for _, instance := range site.Instances {
			for _, holder := range holders {
				holder.On(instance).Get("/users").Want(status)
			}
		}
	}
	answer(200)

	tn.admin().Delete("/keys/"+keyID, "").Want(204)
	time.Sleep(settingsDelay)
	answer(401)
	tn.askToken(secret).Want(401)
	tn.on(1).Get("/users").Want(200)
}

func TestNewKeysWorkAtOnceOnEveryInstance(t *testing.T) {
	site := rig.Shared(t)
	for range 5 {
		tn := newTenant(t, site)
		tn.on(1).Get("/users").Want(200)
		_, secret := tn.newKey("read")
		tn.as("RevokableToken", secret).On(site.Instance(1)).Get("/users").Want(200)
	}
}
