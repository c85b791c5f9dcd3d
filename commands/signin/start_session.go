package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// SignedIn is a new session and what it is held by.
type SignedIn struct {
	command.Receipt
	UserID  string
	User    user.User
	Session session.Session
	// IsNew says that the user was registered just now.
	IsNew bool
	// Token is set unless the session is a cookie's, and Secret for a cookie's or a mobile one.
	Token  AccessToken
	Secret string
	// DeviceToken is for the device to send with later logins. See source.go.
	DeviceToken string
}

func (s *Service) startSession(
	ctx context.Context, req command.Request, p userstream.Person, kind session.Kind, by session.AuthType,
) (SignedIn, error) {
	started := session.Started{UserRevision: p.Revision, Kind: kind, AuthType: by}
	return s.startSessionWithID(ctx, req, req.Operation.ID.String(), p, started)
}

// startSessionWithID fills in the rest of started.
func (s *Service) startSessionWithID(
	ctx context.Context, req command.Request, id string, p userstream.Person, started session.Started,
) (SignedIn, error) {
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return SignedIn{}, err
	}
	if err := p.Account.Standing.Status.CheckActive(); err != nil {
		return SignedIn{}, err
	}
	if !p.AcceptsSession(id, started.UserRevision) {
		return SignedIn{}, session.ErrOver
	}
	if err := s.throttleSessions(ctx, req, p, started.Kind); err != nil {
		return SignedIn{}, err
	}
	signedIn := SignedIn{UserID: p.ID, User: p.User}
	started.UserID = p.ID
	started.Device = deviceOf(req)
	started.ExpiresAt = s.clock.Now().Add(settings.Lifetimes.Session())
	if started.Kind == session.KindCookie {
		started.ExpiresAt = s.clock.Now().Add(settings.Lifetimes.Cookie())
	}
	if started.Kind == session.KindCookie || started.Kind == session.KindMobile {
		signedIn.Secret = req.Operation.Secret()
		started.SecretHash = domain.HashSecret(signedIn.Secret)
	}
	c := sessionCommand(req.Tenant, p.ID, id, func(stored session.Session) ([]domain.Event, error) {
		return stored.Start(started)
	})
	c.NewStream = true
	result, err := s.sessions.Execute(ctx, req.As(p.ID), c)
	if err != nil {
		return SignedIn{}, err
	}
	signedIn.Receipt, signedIn.Session = result.Receipt(), result.State
	s.endExcessSessions(ctx, req, p.ID, started.Kind)
	// A cookie's session is got with a token, and whoever has stolen one must not earn guesses at the password.
	if started.Kind != session.KindCookie {
		s.rememberAddress(ctx, req, p)
		signedIn.DeviceToken = s.newDeviceToken(req, p)
		signedIn.Token, err = s.accessToken(ctx, req.Tenant, settings, id, result.State)
	}
	return signedIn, err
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
