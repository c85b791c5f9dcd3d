package commands

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/token/oidc"
)

// These are stored, so they must never change. They were worked out apart from this code, with the golden master key.
func TestDerivedNamesStayAsTheyAre(t *testing.T) {
	f := newFixture(t)
	token := oidc.Identity{Issuer: "https://issuer.example.com", Subject: "subject", AuthTime: time.Unix(1e9, 0)}
	identity := unique.New(f.config.Master).Identity("acme", token.Issuer, token.Subject)
	equal(t,
		[]string{"username/acme/VrWAFMhlc0Q3HxTYPOTo5y9DydJ7WstBehZTOFn8cK8", "identity/acme/xuT-2SmpzZKdzqn-cmrEpuCD0YqJk4emUuBKYvE1EHQ"},
		unique.New(f.config.Master).OfUser("acme", user.User{Private: user.Private{
			Username:   "Ada",
			Identities: []user.Identity{identity},
		}}))
	equal(t, "203f2aa8-5060-536c-b56a-40a1a0cc5d0f", f.SignIn.OutsideSessionID("acme", token))
}
