package signin

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
)

// An enrolment has two requests, whatever the kind of factor: beginEnrolment authorises the first,
// and enroller and addFactor the second. Each is made by a signed-in user, or with an mfa_token.

var (
	errNoEnroller      = domain.Errorf(domain.CodeUnauthenticated, "a bearer token or an mfa_token is required")
	errPassFactorFirst = domain.Errorf(domain.CodeForbidden,
		"this mfa_token is not for enrolling; finish the sign-in with a factor that you have")
)

// Enrolled is the result of adding a factor.
type Enrolled struct {
	command.Receipt
	FactorID string
	// RecoveryCodes is empty if the user keeps the ones that they had.
	RecoveryCodes []string
	// SignedIn is the sign-in that the enrolment finished or, for a signed-in user, their session with its new proof.
	SignedIn SignedIn
}

// beginEnrolment returns who may enrol: the holder of an mfa_token, or else the caller, after a recent proof.
func (s *Service) beginEnrolment(
	ctx context.Context, req command.Request, mfaToken string, typed user.Password,
) (pending, error) {
	e, err := s.enroller(ctx, req, mfaToken)
	if err != nil {
		return pending{}, err
	}
	if err := e.user.CheckCanEnrol(); errors.Is(err, user.ErrPasswordUnconfirmed) {
		return pending{}, cmp.Or(s.askForPassword(ctx, e.req, e.user), err)
	} else if err != nil {
		return pending{}, err
	}
	// Any token of a session can get an mfa_token for it, so that one proves nothing new.
	if e.attempt.StepUp {
		err = s.checkRecentProof(ctx, e, typed)
	}
	return e, err
}

// enroller returns the holder of an mfa_token, or else the caller. An mfa_token enrols only a user's first factor.
func (s *Service) enroller(ctx context.Context, req command.Request, mfaToken string) (pending, error) {
	if mfaToken == "" && req.Caller.ID == "" {
		return pending{}, errNoEnroller
	}
	if mfaToken == "" {
		return s.loadCaller(ctx, req)
	}
	e, err := s.openChallenge(ctx, req, mfaToken)
	if err != nil {
		return pending{}, err
	}
	settings, err := s.directory.Settings(ctx, e.req.Tenant)
	if err != nil || e.user.Factors.Any() || !settings.RequiresMFA() {
		return pending{}, cmp.Or(err, errPassFactorFirst)
	}
	return e, nil
}

// addFactor stores a factor that has just been shown to work, so the enroller's sign-in has passed it too.
func (s *Service) addFactor(
	ctx context.Context, e pending, added user.FactorAdded, method session.Method,
) (Enrolled, error) {
	codes, hashes, err := newRecoveryCodes(e.req)
	if err != nil {
		return Enrolled{}, err
	}
	result, err := s.users.Change(ctx, e.req, command.UserRef{ID: e.user.ID}, userstream.SelfService,
		func(u user.User) ([]domain.Event, error) { return u.AddFactor(added, hashes, e.attempt.SessionID) })
	if err != nil {
		return Enrolled{}, err
	}
	if !slices.Equal(result.State.Factors.RecoveryHashes, hashes) {
		codes = nil
	}
	e.user.User = result.State
	if err := s.notify(ctx, e.req, mail.FactorAdded, e.user); err != nil {
		return Enrolled{}, err
	}
	signedIn, err := s.passFactor(ctx, e, method)
	return Enrolled{Receipt: signedIn.Receipt, FactorID: added.ID, RecoveryCodes: codes, SignedIn: signedIn}, err
}
