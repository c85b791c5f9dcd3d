package codec

import (
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("user_missing.json", logOf("33bc853f4704794df30c3ef5500ed33ed4182708b20b84c39ddf9da298029080",
	streamOf(streams.User("acme", "ada"),
		user.Created{Email: "ada@example.com", ExternalID: "E-1"},
		account.StandingChanged{To: account.Standing{Status: account.StatusInactive}, Missing: true},
	),
))
