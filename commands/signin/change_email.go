package signin

import (
	"cmp"
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// The new address gets a code, which the signed-in user must enter. With a link, anyone could have a stranger
// confirm the stranger's address for an account of their own.

// RequestEmailChange mails a code to the caller's new address. If that is registered, it sends nothing
// and answers the same.
func (s *Service) RequestEmailChange(ctx context.Context, req command.Request, to user.Email, typed user.Password) error {
	if err := s.AuthorizeSelfService(ctx, req, typed); err != nil {
		return err
	}
	me, settings, err := s.selfServiceCaller(ctx, req)
	if err != nil {
		return err
	}
	if err := me.CheckNewEmail(to); err != nil {
		return err
	}
	// Another address would free a user from their required issuer, and one at its domain is the issuer's to give.
	if err := cmp.Or(settings.Trust.CheckLocalSignIn(string(me.Email)), settings.Trust.CheckLocalSignIn(string(to))); err != nil {
		return err
	}
	if err := s.limiter.Take(ctx, s.limiter.Limit(req, settings.Limits.Codes(), "codes for this user", me.ID)); err != nil {
		return err
	}
	if err := s.countMail(ctx, req, settings, onetime.Purpose(mail.ChangeEmail), to); err != nil {
		return err
	}
	if holder, err := s.directory.UserIDByEmail(ctx, req.Tenant, to); err != nil || holder != "" {
		return err
	}
	return s.mailCode(ctx, req, settings, mail.ChangeEmail, me, to)
}

// ConfirmEmailChange gives the caller the address that the code of RequestEmailChange went to.
func (s *Service) ConfirmEmailChange(
	ctx context.Context, req command.Request, to user.Email, code string,
) (command.UserReceipt, error) {
	me, settings, err := s.selfServiceCaller(ctx, req)
	if err != nil {
		return command.UserReceipt{}, err
	}
	// A keyed repeat finds the code spent. The log then tells it that it has succeeded.
	ref := s.mailedCodeRef(req, mail.ChangeEmail, me.ID, to)
	sentAt, refusal := s.useMailedCode(ctx, ref, s.codeGuesses(req, to.Canonical()), code)
	if refusal != nil && !errors.Is(refusal, user.ErrBadMailedCode) {
		return command.UserReceipt{}, refusal
	}
	rule := func(u user.User) ([]domain.Event, error) {
		if refusal != nil || sentAt < u.LinksFrom || sentAt < u.SignIns.Revision {
			return nil, user.ErrBadMailedCode
		}
		return u.ChangeOwnEmail(to, me.User)
	}
	c := s.addresses.EmailCommand(req, command.UserRef{ID: me.ID}, rule)
	adopt := c.BeforeAppend
	// The former address is told first, so that no crash leaves a change that it cannot undo.
	c.BeforeAppend = func(ctx context.Context, u user.User) error {
		if err := adopt(ctx, u); err != nil {
			return err
		}
		return s.mailUndoLink(ctx, req, settings, me, to)
	}
	return userstream.Result(s.users.Execute(ctx, req, c))
}

func (s *Service) mailUndoLink(
	ctx context.Context, req command.Request, settings tenant.Settings, me userstream.Person, to user.Email,
) error {
	undo, exists := me.UndoLink()
	if !exists {
		return nil
	}
	grant := onetime.Grant{
		Purpose: onetime.UndoEmailChange, Tenant: req.Tenant, UserID: me.ID, Email: undo.Email, Revision: undo.Revision,
	}
	token, err := s.onetime.Issue(ctx, grant, user.UndoPeriod)
	if err != nil {
		return err
	}
	letter := newLetter(req, settings, mail.EmailChanged, me)
	letter.Lifetime, letter.Values = user.UndoPeriod, locale.Values{"email": string(to)}
	if letter.Link, err = s.links.Link(settings.Site, mail.EmailChanged, token); err != nil {
		return err
	}
	return s.post.Send(ctx, letter)
}
