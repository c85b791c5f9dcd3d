package codec

import (
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("user_proven.json", logOf("2c705f0afdca8456ce1f16174a81f51a6184c5a838aebc994c30274b48901bf9",
	streamOf(streams.User("acme", "ada"),
		user.Created{Email: "ada@example.com", SelfRegistered: true},
		user.EmailVerified{WithPassword: true},
		user.Deleted{},
		user.Restored{Email: "ada@example.com", SelfRegistered: true, CreatedAt: longAgo},
	),
	streamOf(streams.User("acme", "bob"), user.Created{Email: "bob@example.com", SelfRegistered: true, Proven: true}),
))
