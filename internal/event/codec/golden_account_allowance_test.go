package codec

import (
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("account_allowance.json", logOf("15d60aa1214e8e74dc35535100fd2509dad67b33a1e1562bb79153e83ed1be35",
	streamOf(streams.User("acme", "ada"),
		user.Created{Email: "ada@example.com"},
		account.GrantNoted{Account: account.Ref{ID: "club", Shared: true}, By: "bob"},
	),
))
