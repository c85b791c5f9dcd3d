package codec

import (
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("user_self_service.json", logOf("fe99d1b23294c4b83f4580b6ee83e808755acd19916e5d588ed1775bd2f10def",
	streamOf(streams.Tenant("acme"),
		tenant.SettingsChanged{To: tenant.Settings{MinPasswordLength: 12, CodeSignIn: true, SelfService: "nobody"}},
	),
	streamOf(streams.User("acme", "ada"),
		user.Created{Email: "ada@example.com"},
		user.EmailChanged{To: "lin@example.com", UndoLink: 1},
		user.EmailChanged{To: "ada@example.com", Undoes: 1},
	),
))
