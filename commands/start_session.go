package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// SignedIn is a new session and what it is held by.
type SignedIn struct {
	Receipt
	UserID  string
	User    user.User
	Session session.Session
	// IsNew says that the user was registered just now.
	IsNew bool
	// Token is set unless the session is a cookie's, and Secret for a cookie's or a mobile one.
	Token  AccessToken
	Secret string
}

func (s *Service) startSession(ctx context.Context, req Request, p person, kind session.Kind, by session.AuthType) (SignedIn, error) {
	return s.startSessionWithID(ctx, req, req.Operation.ID.String(), p, session.Started{UserRevision: p.Revision, Kind: kind, AuthType: by})
}

// startSessionWithID fills in the rest of started.
func (s *Service) startSessionWithID(ctx context.Context, req Request, id string, p person, started session.Started) (SignedIn, error) {
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return SignedIn{}, err
	}
	if err := p.Account.Standing.Status.CheckActive(); err != nil {
		return SignedIn{}, err
	}
	if !p.Admits(id, started.UserRevision) {
		return SignedIn{}, session.ErrOver
	}
	signedIn := SignedIn{UserID: p.id, User: p.User}
	started.UserID, started.Device, started.ExpiresAt = p.id, req.device(), s.clock.now().Add(settings.Lifetimes.Session())
	if started.Kind == session.KindCookie {
		started.ExpiresAt = s.clock.now().Add(settings.Lifetimes.Cookie())
	}
	if started.Kind == session.KindCookie || started.Kind == session.KindMobile {
		signedIn.Secret = req.Operation.Secret()
		started.SecretHash = domain.HashSecret(signedIn.Secret)
	}
	c := sessionCommand(req.Tenant, p.id, id, func(stored session.Session) ([]domain.Event, error) { return stored.Start(started) })
	c.opens = true
	result, err := s.sessions.execute(ctx, req.as(p.id), c)
	if err != nil {
		return SignedIn{}, err
	}
	signedIn.Receipt, signedIn.Session = result.receipt(), result.state
	if started.Kind != session.KindCookie {
		signedIn.Token, err = s.accessToken(ctx, req.Tenant, settings, id, result.state)
	}
	return signedIn, err
}

func sessionCommand(tenantID, userID, id string, rule func(session.Session) ([]domain.Event, error)) command[session.Session] {
	return command[session.Session]{stream: streams.Session(tenantID, id), owner: streams.User(tenantID, userID), decide: rule}
}

func (req Request) device() session.Device {
	if !req.Address.IsValid() {
		return session.NewDevice(req.UserAgent, "")
	}
	return session.NewDevice(req.UserAgent, req.Address.String())
}
