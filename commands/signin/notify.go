package signin

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// noticeLifetime is how long a notice may wait for delivery.
const noticeLifetime = 3 * 24 * time.Hour

// notify tells a user that one of their credentials has changed.
// Past the limit on mail it sends nothing, as they have just been told the same.
func (s *Service) notify(ctx context.Context, req command.Request, kind mail.Kind, to userstream.Person) error {
	if to.Email == "" {
		return nil
	}
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return err
	}
	switch err := s.countMail(ctx, req, settings, onetime.Purpose(kind), to.Email); {
	case domain.CodeOf(err) == domain.CodeThrottled:
		return nil
	case err != nil:
		return err
	}
	letter := newLetter(req, settings, kind, to)
	letter.Lifetime = noticeLifetime
	return s.post.Send(ctx, letter)
}

// NotifyOfPartnersChange tells a user that a partner has replaced their email or their password.
// The former address does not learn the new one, as it may have passed to someone else.
func (s *Service) NotifyOfPartnersChange(ctx context.Context, req command.Request, id string, was, is user.User) error {
	if !was.Exists() || !is.Exists() {
		return nil
	}
	if was.MayOwnEmail() && !was.Email.Same(is.Email) {
		if err := s.notify(ctx, req, mail.EmailReplaced, userstream.Person{ID: id, User: was}); err != nil {
			return err
		}
	}
	if was.PasswordHash != "" && is.PasswordHash != was.PasswordHash {
		return s.notify(ctx, req, mail.PasswordChanged, userstream.Person{ID: id, User: is})
	}
	return nil
}
