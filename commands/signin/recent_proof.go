package signin

import (
	"cmp"
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// NeedsProof reports whether a command was refused for want of a recent proof, which signing in again gives.
func NeedsProof(err error) bool {
	return errors.Is(err, errStaleProof) || domain.ChallengeOf(err) != nil
}

var errStaleProof = domain.Errorf(domain.CodeForbidden,
	"your sign-in is over %.0f minutes old; send your password, or sign in again", session.RecentProof.Minutes())

// RequireRecentProof returns the caller, if they have just shown who they are. A user with a factor must have
// passed one recently, and otherwise gets a domain.Challenge for their session. For any other, a recent sign-in
// or their password will do. typed may be empty, and is refused if it is wrong.
func (s *Service) RequireRecentProof(
	ctx context.Context, req command.Request, typed user.Password,
) (userstream.Person, error) {
	caller, err := s.loadCaller(ctx, req)
	if err != nil {
		return userstream.Person{}, err
	}
	return caller.user, s.checkRecentProof(ctx, caller, typed)
}

// loadCaller returns the caller and their session from the log, as an attempt to prove that session again.
func (s *Service) loadCaller(ctx context.Context, req command.Request) (pending, error) {
	me, err := s.users.GetCaller(ctx, req)
	if err != nil {
		return pending{}, err
	}
	if req.Caller.Session == "" {
		return pending{}, session.ErrOver
	}
	current, err := s.sessions.Load(ctx, streams.Session(req.Tenant, req.Caller.Session))
	if err != nil || !current.Live(s.clock.Now()) || !me.AcceptsSession(req.Caller.Session, current.UserRevision) {
		return pending{}, cmp.Or(err, session.ErrOver)
	}
	return pending{req: req, user: me, attempt: stepUp(req, current)}, nil
}

func (s *Service) checkRecentProof(ctx context.Context, caller pending, typed user.Password) error {
	me, proof := caller.user, caller.attempt.Proof
	if typed != "" {
		err := s.checkPassword(ctx, caller.req, user.Login(me.Email), typed, me)
		if errors.Is(err, user.ErrBadPassword) { // A 401 would tell the app that its token has gone bad.
			return domain.Invalid("password", "is wrong")
		}
		if err != nil {
			return err
		}
	}
	recent := proof.Recent(s.clock.Now())
	switch {
	case me.Factors.Any() && (!recent || !proof.MultiFactor()):
		return s.challenge(caller.req, me, caller.attempt)
	case recent, typed != "", me.Anonymous(): // An anonymous user has nothing to show but their session.
		return nil
	}
	return errStaleProof
}
