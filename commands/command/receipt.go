package command

import (
	"github.com/rollbook/rollbook/domain/user"
)

// Receipt says that a write is durable and that reads show it.
type Receipt struct {
	// Position is the place in the log of the last event of the stream that was written to.
	Position string
}

// UserReceipt is the result of a change to a user.
type UserReceipt struct {
	Receipt
	User user.User
}
