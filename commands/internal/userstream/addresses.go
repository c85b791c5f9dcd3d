package userstream

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/idempotency"
	"github.com/rollbook/rollbook/internal/store/invitations"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// Addresses holds what is stored by email address, and must follow a user whose address changes or who is deleted.
type Addresses struct {
	Tokens   *onetime.Store
	Post     *mail.Mailer
	Invitees *invitations.Store
	Replies  *idempotency.Store
}

// EmailCommand is Command for a rule that may change the user's email. Mail and links that were sent to the present
// address before it was theirs become theirs first: an erasure finds things by their owner, and knows
// no former address.
func (a Addresses) EmailCommand(req command.Request, ref command.UserRef, rule Rule) aggregate.Command[user.User] {
	c := Command(req, ref, rule)
	c.BeforeAppend = func(ctx context.Context, u user.User) error {
		if u.Email == "" {
			return nil
		}
		if err := a.Tokens.Adopt(ctx, req.Tenant, u.Email, c.Stream.String()); err != nil {
			return err
		}
		return a.adopt(ctx, req.Tenant, u.Email, c.Stream.String())
	}
	return c
}

// DeleteCommand is Command for a rule that deletes a user. If it will, what was sent to their address before that was
// theirs is dealt with first: an erasure finds things by their owner, and by then the address is no longer known.
func (a Addresses) DeleteCommand(req command.Request, ref command.UserRef, rule Rule) aggregate.Command[user.User] {
	c := Command(req, ref, rule)
	c.BeforeAppend = func(ctx context.Context, u user.User) error {
		if u.Email == "" {
			return nil
		}
		if err := a.Tokens.Drop(ctx, onetime.VerifyEmail, req.Tenant, u.Email); err != nil {
			return err
		}
		return a.adopt(ctx, req.Tenant, u.Email, c.Stream.String())
	}
	return c
}

// adopt gives a user the invitations, kept replies and mail that hold an address.
func (a Addresses) adopt(ctx context.Context, tenant string, email user.Email, owner string) error {
	if err := a.Invitees.Adopt(ctx, tenant, email, owner); err != nil {
		return err
	}
	if err := a.Replies.Adopt(ctx, tenant, email, owner); err != nil {
		return err
	}
	return a.Post.Adopt(ctx, tenant, email, owner)
}
