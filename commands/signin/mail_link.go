package signin

import (
	"context"
	"slices"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// How long mailed links work.
const (
	VerificationLifetime = 24 * time.Hour
	resetLifetime        = time.Hour
	invitationLifetime   = 7 * 24 * time.Hour
)

// mailLink sends a link of a kind to a person.
// One who does not exist yet has only an email and the id that they will get.
func (s *Service) mailLink(
	ctx context.Context, req command.Request, settings tenant.Settings, kind mail.Kind, to userstream.Person,
) error {
	return s.mailGrant(ctx, req, settings, kind, to, newGrant(req, to))
}

func newGrant(req command.Request, to userstream.Person) onetime.Grant {
	return onetime.Grant{
		Purpose:  onetime.VerifyEmail,
		Tenant:   req.Tenant,
		UserID:   to.ID,
		Email:    to.Email,
		Revision: to.Revision,
		New:      !to.Exists(),
		Continue: req.Continue,
	}
}

// mailGrant is mailLink for a given grant, whose purpose follows from the kind.
func (s *Service) mailGrant(
	ctx context.Context, req command.Request, settings tenant.Settings,
	kind mail.Kind, to userstream.Person, grant onetime.Grant,
) error {
	letter := newLetter(req, settings, kind, to)
	letter.Lifetime = VerificationLifetime
	switch kind {
	case mail.SetPassword:
		grant.Purpose, letter.Lifetime = onetime.ResetPassword, invitationLifetime
	case mail.ResetWeb, mail.ResetApp:
		grant.Purpose, letter.Lifetime = onetime.ResetPassword, resetLifetime
	}
	token, err := s.onetime.Issue(ctx, grant, letter.Lifetime)
	if err != nil {
		return err
	}
	site := settings.Site
	if grant.Continue != "" {
		site = tenant.Site{} // The tenant's own pages could not continue.
	}
	if letter.Link, err = s.links.Link(site, kind, token); err != nil {
		return err
	}
	if kind == mail.VerifyEmail && to.Unproven {
		letter.NotMeLink = s.links.NotMe(token)
	}
	return s.post.Send(ctx, letter)
}

func newLetter(req command.Request, settings tenant.Settings, kind mail.Kind, to userstream.Person) mail.Request {
	letter := mail.Request{
		Kind:      kind,
		Tenant:    req.Tenant,
		To:        to.Email,
		Settings:  settings,
		Languages: to.Languages(),
	}
	// The browser of an admin, an operator or a partner says nothing about the recipient.
	if actor := req.Caller.Kind; actor != domain.ActorAdmin && actor != domain.ActorOperator && actor != domain.ActorClient {
		letter.Languages = slices.Concat(letter.Languages, req.Languages, []string{req.AcceptLanguage})
	}
	if to.Exists() {
		letter.Owner = streams.User(req.Tenant, to.ID).String()
	}
	return letter
}

// countMail counts a link towards its recipient's limit, whether or not they are registered.
func (s *Service) countMail(
	ctx context.Context, req command.Request, settings tenant.Settings, purpose onetime.Purpose, to user.Email,
) error {
	limit := s.limiter.Limit(req, settings.Limits.Mails(), "mails to this address", string(purpose)+" "+to.Canonical())
	return s.limiter.Take(ctx, limit)
}

// mailUser sends a link to the user with an email, if there is one and they qualify.
// Its answer tells a stranger nothing.
func (s *Service) mailUser(
	ctx context.Context,
	req command.Request,
	email user.Email,
	purpose onetime.Purpose,
	kind mail.Kind,
	qualifies func(user.User) bool,
) error {
	settings, err := s.throttleUnauthenticated(ctx, req)
	if err != nil {
		return err
	}
	switch err := s.countMail(ctx, req, settings, purpose, email); {
	case domain.CodeOf(err) == domain.CodeThrottled:
		return nil
	case err != nil:
		return err
	}
	to, err := s.userByEmail(ctx, req.Tenant, email)
	if err != nil || !to.Exists() || !qualifies(to.User) {
		return err
	}
	return s.mailLink(ctx, req, settings, kind, to)
}
