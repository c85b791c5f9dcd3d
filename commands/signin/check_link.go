package signin

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// LinkInfo describes a mailed link that works.
type LinkInfo struct {
	Email user.Email
	// New says that the link creates its user, and so needs a password.
	New bool
	// Unproven says that someone other than the mailbox's owner may have registered the user.
	Unproven bool
	// HasPassword is false for a user who was invited, or who signs in otherwise.
	HasPassword bool
	// NeedsPassword says that the link works only with the user's password.
	NeedsPassword bool
	// MinPassword is the fewest characters of a password that is set by the link.
	MinPassword int
}

// CheckVerificationLink describes a sign-up or verification link. It never uses the link up.
func (s *Service) CheckVerificationLink(ctx context.Context, token string) (LinkInfo, error) {
	return s.checkLink(ctx, onetime.VerifyEmail, token)
}

// CheckResetLink describes a reset link. It never uses the link up.
func (s *Service) CheckResetLink(ctx context.Context, token string) (LinkInfo, error) {
	return s.checkLink(ctx, onetime.ResetPassword, token)
}

func (s *Service) checkLink(ctx context.Context, purpose onetime.Purpose, token string) (LinkInfo, error) {
	grant, p, err := s.validateLink(ctx, purpose, token)
	if err != nil {
		return LinkInfo{}, err
	}
	link := LinkInfo{Email: grant.Email, New: grant.New, Unproven: p.Unproven, HasPassword: p.PasswordHash != ""}
	link.NeedsPassword = grant.NeedsPassword
	link.MinPassword, err = s.MinPasswordLength(ctx, grant.Tenant)
	return link, err
}

// peekLink returns what a token was issued for, and that user as they are now. The link may be spent.
func (s *Service) peekLink(
	ctx context.Context, purpose onetime.Purpose, token string,
) (onetime.Grant, userstream.Person, error) {
	grant, err := s.onetime.Peek(ctx, purpose, token)
	if errors.Is(err, onetime.ErrBadToken) {
		err = user.ErrBadLink
	}
	if err != nil {
		return onetime.Grant{}, userstream.Person{}, err
	}
	p, err := s.users.Get(ctx, grant.Tenant, grant.UserID)
	return grant, p, err
}

// validateLink refuses a link that would not work now, before a password is hashed for it. What makes
// a link work only once is the rule that uses it, as that runs at the stream's expected version.
func (s *Service) validateLink(
	ctx context.Context, purpose onetime.Purpose, token string,
) (onetime.Grant, userstream.Person, error) {
	grant, p, err := s.peekLink(ctx, purpose, token)
	if err != nil {
		return onetime.Grant{}, userstream.Person{}, err
	}
	var works bool
	switch {
	case grant.New:
		works = p.Status == user.StatusUnknown || p.Anonymous()
	case purpose == onetime.UndoEmailChange:
		works = p.AcceptsUndoLink(linkOf(grant))
	case purpose == onetime.ResetPassword:
		works = p.AcceptsResetLink(linkOf(grant))
	case grant.NeedsPassword:
		works = p.AcceptsLink(linkOf(grant)) && p.Unproven
	default:
		works = p.AcceptsLink(linkOf(grant)) && !p.EmailVerified
	}
	if !works {
		return onetime.Grant{}, userstream.Person{}, user.ErrBadLink
	}
	if grant.New || purpose == onetime.ResetPassword {
		if err := s.checkLocalSignIn(ctx, grant.Tenant, grant.Email); err != nil {
			return onetime.Grant{}, userstream.Person{}, err
		}
	}
	return grant, p, p.Account.Standing.Status.CheckActive()
}

func linkOf(grant onetime.Grant) user.Link {
	return user.Link{Email: grant.Email, Revision: grant.Revision}
}

// useLink applies a rule to the user that a link is for, with the hash of a password unless that is empty.
func (s *Service) useLink(
	ctx context.Context, req command.Request, grant onetime.Grant, password user.Password,
	rule func(u user.User, link user.Link, hash string) ([]domain.Event, error),
) (result aggregate.Outcome[user.User], err error) {
	var hash string
	if password != "" {
		if hash, err = s.hashChosen(ctx, grant.Tenant, password); err != nil {
			return result, err
		}
	}
	req.Tenant = grant.Tenant
	var replacesPassword bool
	result, err = s.users.Change(ctx, req.As(grant.UserID), command.UserRef{ID: grant.UserID}, userstream.SelfService,
		func(u user.User) ([]domain.Event, error) {
			replacesPassword = hash != "" && u.PasswordHash != ""
			return rule(u, linkOf(grant), hash)
		})
	if err != nil {
		return result, err
	}
	p := userstream.Person{ID: grant.UserID, User: result.State}
	s.tryEviction(ctx, grant.Tenant, p)
	if replacesPassword {
		err = s.notify(ctx, req, mail.PasswordChanged, p)
	}
	return result, err
}
