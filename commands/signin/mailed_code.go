package signin

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/onetime"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
)

// codeGuessRate holds however many codes are sent. Each has five tries, and six digits are few for a patient guesser.
var codeGuessRate = tenant.Rate{Most: 20, Window: 24 * time.Hour}

func (s *Service) codeGuesses(req command.Request, subject string) ratelimit.Limit {
	return s.limiter.Limit(req, codeGuessRate, "wrong codes", subject)
}

// mailedCodeRef names a code by a keyed hash, so that IssueCode and CheckCode, whose callers pick the id, cannot.
func (s *Service) mailedCodeRef(req command.Request, kind mail.Kind, userID string, to user.Email) onetime.CodeRef {
	return onetime.CodeRef{Tenant: req.Tenant, ID: s.unique.Hash("mailed code", userID, to.Canonical()), Purpose: string(kind)}
}

// mailCode sends a user a code at an address, in place of any earlier one.
func (s *Service) mailCode(
	ctx context.Context, req command.Request, settings tenant.Settings, kind mail.Kind, p userstream.Person, to user.Email,
) (err error) {
	ref := s.mailedCodeRef(req, kind, p.ID, to)
	ref.Owner, ref.Revision = streams.User(req.Tenant, p.ID).String(), p.Revision
	letter := newLetter(req, settings, kind, p)
	letter.To, letter.Lifetime = to, CodeLifetime
	if letter.Code, err = s.onetime.IssueCode(ctx, ref, CodeLifetime); err != nil {
		return err
	}
	return s.post.Send(ctx, letter)
}

// useMailedCode uses a code up, and returns the user's revision when it was sent.
// The try is counted first, so that guesses which are sent at once get no more tries.
func (s *Service) useMailedCode(
	ctx context.Context, ref onetime.CodeRef, guesses ratelimit.Limit, code string,
) (revision int64, _ error) {
	if err := s.limiter.Take(ctx, guesses); err != nil {
		return 0, err
	}
	outcome, issued, err := s.onetime.CheckCode(ctx, ref, code)
	switch {
	case err != nil:
		return 0, err
	case outcome != onetime.Accepted:
		return 0, user.ErrBadMailedCode
	}
	_ = s.limiter.Clear(ctx, guesses) // If this fails, the count expires.
	return issued.Revision, nil
}
