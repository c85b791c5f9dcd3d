package codec

import (
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("user_hold.json", logOf("f98d94c5485a06407a459314d6ec54d01f94e072aca1d53b54b52ebc75c34368",
	streamOf(streams.User("acme", "ada"), user.Created{Email: "ada@example.com"}, user.HoldPlaced{}, user.HoldReleased{}),
))
