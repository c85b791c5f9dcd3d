package codec

import (
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("user_scim.json", logOf("b28cab043108f05b4966ec334776ce2d65afc1b25c58831b21da49b7580114b9",
	streamOf(streams.User("acme", "ada"),
		user.Created{Email: "ada@example.com"},
		user.SCIMUserNameChanged{To: `CORP\Ada`},
	),
	streamOf(streams.Group("acme", "0192f5a0-0000-7000-8000-000000000001"),
		group.Created{Kind: group.Team, Details: group.Details{Name: "Engines", ExternalID: "G-1"}},
		group.Changed{To: group.Details{Name: "Engines", ExternalID: "G-2"}},
	),
))
