package signin

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// Every sign-in has three steps. A use case identifies the user, and describes that in an attempt. admit applies
// the tenant's policy. issue stores the session and makes its credentials, and needs what only admit gives.
// Where a factor is due, the attempt goes to the client as an mfa_token, and comes back with the factor.

// SignedIn is a session and what it is held by.
type SignedIn struct {
	command.Receipt
	UserID    string
	User      user.User
	SessionID string
	Session   session.Session
	// IsNew says that the user was registered just now.
	IsNew bool
	// Token is set unless the user came with a credential that goes on working.
	Token AccessToken
	// Secret is set for a new cookie or mobile session.
	Secret string
	// DeviceToken is for the device to send with later logins. See source.go.
	DeviceToken string
}

// attempt is a sign-in whose user is identified.
type attempt struct {
	SessionID string `json:"sessionId"`
	// Started lacks the device, the secret and the expiry, which belong to the request that finishes the sign-in.
	session.Started
	IsNew bool `json:"isNew,omitzero"`
	// StepUp says that the session exists, and is to be proven again.
	StepUp bool `json:"stepUp,omitzero"`
	// byToken says that the user showed only a token, which they go on using or trade for a cookie.
	byToken bool
}

// newAttempt is for a user who has shown who they are in this request.
func newAttempt(
	req command.Request, p userstream.Person, kind session.Kind, by session.AuthType, proof session.Proof,
) attempt {
	a := attempt{
		SessionID: req.Operation.ID.String(),
		Started: session.Started{
			UserID: p.ID, UserRevision: p.Revision, Kind: kind, AuthType: by, Proof: proof,
		},
	}
	// Apps hang on the browser's session, so a new one would sign them out, or leave them behind at the next sign-out.
	held := req.Renewing
	if kind == session.KindCookie && held.Is(req.Tenant, p.ID) && p.AcceptsSession(held.Session, held.SessionRevision) {
		a.SessionID, a.StepUp = held.Session, true
	}
	return a
}

// stepUp is for the caller's own session.
func stepUp(req command.Request, current session.Session) attempt {
	started := current.Started
	started.Device, started.SecretHash = session.Device{}, ""
	return attempt{SessionID: req.Caller.Session, Started: started, StepUp: true}
}

// signIn takes an attempt through the rest of the pipeline.
func (s *Service) signIn(
	ctx context.Context, req command.Request, p userstream.Person, a attempt,
) (_ SignedIn, err error) {
	defer func() { s.recordFailure(ctx, req, p, "", err) }()
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return SignedIn{}, err
	}
	signedIn := SignedIn{UserID: p.ID, User: p.User, SessionID: a.SessionID, IsNew: a.IsNew}
	complete := a
	complete.Device, complete.ExpiresAt = deviceOf(req), s.clock.Now().Add(settings.Lifetimes.Session())
	if a.Kind == session.KindCookie {
		complete.ExpiresAt = s.clock.Now().Add(settings.Lifetimes.Cookie())
	}
	if !a.StepUp && (a.Kind == session.KindCookie || a.Kind == session.KindMobile) {
		signedIn.Secret = req.Operation.Secret()
		complete.SecretHash = domain.HashSecret(signedIn.Secret)
	}
	admission, err := s.admit(req, settings, p, complete)
	if err != nil {
		return SignedIn{}, err
	}
	stored, err := s.issue(ctx, req, p, admission, a.StepUp)
	if err != nil {
		return SignedIn{}, err
	}
	signedIn.Receipt, signedIn.Session = stored.Receipt(), stored.State
	// Whoever has stolen a token must not earn guesses at the password.
	if !a.byToken {
		s.rememberAddress(ctx, req, p)
		signedIn.DeviceToken = s.newDeviceToken(req, p)
		signedIn.Token, err = s.accessToken(ctx, req.Tenant, settings, p, admission, stored.State.ExpiresAt)
	}
	return signedIn, err
}

// admit applies the tenant's policy. Where a factor is due, its refusal has a domain.Challenge.
func (s *Service) admit(
	req command.Request, settings tenant.Settings, p userstream.Person, a attempt,
) (session.Admission, error) {
	admission, err := session.Admit(a.SessionID, a.Started, p.User, settings)
	if errors.Is(err, session.ErrFactorDue) {
		err = s.challenge(req, p, a)
	}
	return admission, err
}

// issue stores a session, or the new proof of one that exists.
func (s *Service) issue(
	ctx context.Context, req command.Request, p userstream.Person, admission session.Admission, exists bool,
) (aggregate.Outcome[session.Session], error) {
	kind, now := admission.Started().Kind, s.clock.Now()
	c := sessionCommand(req.Tenant, p.ID, admission.ID(), func(stored session.Session) ([]domain.Event, error) {
		switch {
		case kind == session.KindOutside:
			return stored.Resume(admission, now)
		case exists:
			return stored.Prove(admission, now)
		}
		return stored.Start(admission)
	})
	if exists {
		return s.sessions.Execute(ctx, req.As(p.ID), c)
	}
	if err := s.throttleSessions(ctx, req, p, kind); err != nil {
		return aggregate.Outcome[session.Session]{}, err
	}
	c.NewStream = true
	result, err := s.sessions.Execute(ctx, req.As(p.ID), c)
	if err == nil {
		s.endExcessSessions(ctx, req, p.ID, kind)
	}
	return result, err
}

func sessionCommand(
	tenantID, userID, id string, rule func(session.Session) ([]domain.Event, error),
) aggregate.Command[session.Session] {
	return aggregate.Command[session.Session]{
		Stream: streams.Session(tenantID, id),
		Owner:  streams.User(tenantID, userID),
		Decide: rule,
	}
}

func deviceOf(req command.Request) session.Device {
	if !req.Address.IsValid() {
		return session.NewDevice(req.UserAgent, "")
	}
	return session.NewDevice(req.UserAgent, req.Address.String())
}
