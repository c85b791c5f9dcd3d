package codec

import (
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("user_passkeys.json", logOf("604e8b0886b28913e02ccef7a3f09d84325b9c39f3fb6a0d69ff1608c0865700",
	streamOf(streams.Tenant("acme"), tenant.Created{},
		tenant.SettingsChanged{To: tenant.Settings{Site: tenant.Site{PasskeyDomain: "example.com"}}}),
	streamOf(streams.User("acme", "ada"),
		user.Created{Email: "ada@example.com"},
		user.FactorAdded{ID: "factor-1", Kind: user.FactorPasskey, Passkey: user.Passkey{
			CredentialID: []byte{1}, PublicKey: []byte{2}, RelyingParty: "example.com", UserVerified: true,
		}},
	),
))
