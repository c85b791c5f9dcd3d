package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
)

// ReturnToSignUp ends a sign-up form for the caller, who exists by now, and gives them an access token.
// Of the form's details, a user who was there before takes only the membership role, and a username if they have none.
func (s *Service) ReturnToSignUp(
	ctx context.Context, req command.Request, current session.Session, details user.Patch,
) (SignedIn, error) {
	if err := req.Caller.RequireUser(req.Tenant); err != nil {
		return SignedIn{}, err
	}
	c := userstream.Command(req, command.UserRef{ID: req.Caller.ID}, func(u user.User) ([]domain.Event, error) {
		patch := user.Patch{About: user.AboutPatch{MembershipRole: details.About.MembershipRole}}
		if u.Username == "" {
			patch.Username = details.Username
		}
		return u.Patch(patch)
	})
	result, err := s.users.Execute(ctx, req, c)
	if err != nil {
		return SignedIn{}, err
	}
	token, err := s.RefreshSession(ctx, req, current)
	return SignedIn{
		Receipt:   result.Receipt(),
		UserID:    req.Caller.ID,
		User:      result.State,
		SessionID: req.Caller.Session,
		Session:   current,
		Token:     token,
	}, err
}
