package signin

import (
	"cmp"
	"context"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// CodeLifetime is how long a verification code works.
const CodeLifetime = 10 * time.Minute

var codeRefusals = map[onetime.Outcome]error{
	onetime.Wrong:   ErrWrongCode,
	onetime.Expired: domain.Errorf(domain.CodeGone, "expired"),
	onetime.Locked:  domain.Errorf(domain.CodeLocked, "locked"),
}

// ErrWrongCode refuses a verification code that is not the one that was issued. Clients match on its text.
var ErrWrongCode = domain.Errorf(domain.CodeUnauthenticated, "invalid")

// IssueCode makes a numeric code for an id and a purpose. A partner gets it back, for any id.
// A user gets it by mail, for their own id or email, and the result is empty.
func (s *Service) IssueCode(ctx context.Context, req command.Request, id, purpose string) (string, error) {
	ref, me, err := s.codeRef(ctx, req, id, purpose)
	switch {
	case err != nil:
		return "", err
	case !me.Exists():
		return s.onetime.IssueCode(ctx, ref, CodeLifetime)
	case me.Email == "":
		return "", domain.Errorf(domain.CodeConflict, "you have no email address to send a code to")
	}
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return "", err
	}
	limit := s.limiter.Limit(req, settings.Limits.Codes(), "codes for this user", me.ID)
	if err := s.limiter.Take(ctx, limit); err != nil {
		return "", err
	}
	letter := newLetter(req, settings, mail.Code, me)
	letter.Lifetime = CodeLifetime
	if letter.Code, err = s.onetime.IssueCode(ctx, ref, CodeLifetime); err != nil {
		return "", err
	}
	return "", s.post.Send(ctx, letter)
}

// CheckCode uses up a code, or counts a wrong try. One that was mailed is void when the user's links are.
func (s *Service) CheckCode(ctx context.Context, req command.Request, id, purpose, code string) error {
	ref, _, err := s.codeRef(ctx, req, id, purpose)
	if err != nil {
		return err
	}
	outcome, issued, err := s.onetime.CheckCode(ctx, ref, code)
	if err != nil || outcome != onetime.Accepted || issued.Owner == "" || issued.Revision == 0 {
		return cmp.Or(err, codeRefusals[outcome])
	}
	owner, err := streams.Parse(issued.Owner)
	if err != nil {
		return err
	}
	p, err := s.users.Get(ctx, owner.Tenant, owner.ID)
	if err == nil && !p.AcceptsLink(user.Link{Email: p.Email, Revision: issued.Revision}) {
		return ErrWrongCode
	}
	return err
}

// codeRef authorises the caller for an id. It also returns them, if they are a user and the id is their own.
func (s *Service) codeRef(
	ctx context.Context, req command.Request, id, purpose string,
) (onetime.CodeRef, userstream.Person, error) {
	ref := onetime.CodeRef{Tenant: req.Tenant, ID: id, Purpose: purpose}
	if email, err := user.ParseEmail(id); err == nil {
		ref.ID = email.Canonical()
	}
	if req.Caller.Kind == domain.ActorUser {
		me, err := s.users.GetCaller(ctx, req)
		if err != nil || id == me.ID || ref.ID == me.Email.Canonical() {
			ref.Owner, ref.Revision = streams.User(req.Tenant, me.ID).String(), me.Revision
			return ref, me, err
		}
	}
	return ref, userstream.Person{}, req.Caller.Authorize(domain.ManageCodes, req.Tenant)
}
