package codec

import (
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("account_eviction.json", logOf("d6ff874e0e897585f671a962eb6647b2530e82ba82e31ea15c82aaccdeaa8691",
	streamOf(streams.User("acme", "ada"),
		user.Created{Email: "ada@example.com", SelfRegistered: true},
		account.GrantNoted{Account: account.Ref{ID: "club", Shared: true}},
		account.AccessCleared{},
		account.EvictionStarted{},
		account.EvictionFinished{},
	),
	streamOf(streams.Account("acme", "club"), account.Opened{Type: "club"}, account.GranteeEvicted{Grantee: "ada"}),
	streamOf(streams.User("acme", "bob"), user.Created{Email: "bob@example.com", SelfRegistered: true}, user.EmailVerified{Unproven: true}),
	streamOf(streams.User("acme", "eve"), user.Created{Email: "eve@example.com", EmailVerified: true, SelfRegistered: true, Unproven: true}),
))
