// Package session holds the state, events and rules of one sign-in. Each has a stream of its own,
// sealed with its user's key, so that a user's stream does not grow with their sign-ins.
package session

import (
	"time"

	"github.com/rollbook/rollbook/domain"
)

// The refusals that concern a session.
var (
	ErrNotFound = domain.Errorf(domain.CodeNotFound, "session not found")
	ErrOver     = domain.Errorf(domain.CodeUnauthenticated, "this sign-in has ended or expired; sign in again")
	ErrUsed     = domain.Errorf(domain.CodeUnauthenticated, "the token was already used")
)

// Kind says what credential a session is held by.
type Kind string

// The kinds of session.
const (
	KindBearer  Kind = "bearer"  // access tokens, each refreshed by the one before
	KindCookie  Kind = "cookie"  // a browser's cookie
	KindMobile  Kind = "mobile"  // access tokens, and a secret that gets new ones
	KindOutside Kind = "outside" // the ID tokens of one sign-in at an outside issuer
)

// AuthType says how the user showed who they are. For an outside issuer, it is the provider or the issuer.
type AuthType string

// Our own ways of signing in.
const (
	AuthPassword    AuthType = "password"
	AuthPasskey     AuthType = "passkey"
	AuthEmailLink   AuthType = "email_link"
	AuthEmailCode   AuthType = "email_code"
	AuthCustomToken AuthType = "custom_token"
	AuthAnonymous   AuthType = "anonymous"
)

// Session is the state that a session's events add up to. The zero Session does not exist.
type Session struct {
	Started
	StartedAt time.Time
	Ended     bool
}

// Exists reports whether the session was ever started.
func (s Session) Exists() bool { return s.UserID != "" || s.Ended }

// Live reports whether the session has neither ended nor expired. The user may still have revoked it.
func (s Session) Live(now time.Time) bool { return !s.Ended && now.Before(s.ExpiresAt) }

// Evolve returns the session after an event.
func (s Session) Evolve(event domain.Event, at domain.Stamp) Session {
	switch e := event.(type) {
	case Started:
		s = Session{Started: e, StartedAt: at.Time}
	case Proven:
		s.Proof = e.Proof
	case Extended:
		s.ExpiresAt = e.To
	case Ended, domain.Redacted:
		s.Ended = true
	}
	return s
}

// Start opens the session. A credential that names its session can therefore be used only once.
func (s Session) Start(a Admission) ([]domain.Event, error) {
	if s.Exists() {
		return nil, ErrUsed
	}
	return []domain.Event{a.started}, nil
}

// Prove records that a live session has passed a factor.
func (s Session) Prove(a Admission, now time.Time) ([]domain.Event, error) {
	if !s.Live(now) || s.UserID != a.started.UserID {
		return nil, ErrOver
	}
	return s.proven(a), nil
}

func (s Session) proven(a Admission) []domain.Event {
	if !a.started.Proof.improves(s.Proof) {
		return nil
	}
	return []domain.Event{Proven{Proof: a.started.Proof}}
}

// Extend keeps a session that is in use from expiring. It waits until half the lifetime has gone,
// so that most refreshes append nothing.
func (s Session) Extend(now time.Time, lifetime time.Duration) ([]domain.Event, error) {
	switch {
	case !s.Live(now):
		return nil, ErrOver
	case !s.NeedsExtension(now, lifetime):
		return nil, nil
	}
	return []domain.Event{Extended{To: now.Add(lifetime)}}, nil
}

// NeedsExtension reports whether less than half of a lifetime is left.
func (s Session) NeedsExtension(now time.Time, lifetime time.Duration) bool {
	return s.ExpiresAt.Sub(now) < lifetime/2
}

// Resume starts an outside session, or extends one that has expired, since its issuer has just vouched for it again.
func (s Session) Resume(a Admission, now time.Time) ([]domain.Event, error) {
	switch {
	case !s.Exists():
		return s.Start(a)
	case s.Ended, s.UserID != a.started.UserID:
		return nil, ErrOver
	case s.Live(now):
		return s.proven(a), nil
	}
	return append(s.proven(a), Extended{To: a.started.ExpiresAt}), nil
}

// End signs a user out of one of their sessions.
func (s Session) End(userID string) ([]domain.Event, error) {
	switch {
	case s.UserID != userID:
		return nil, ErrNotFound
	case s.Ended:
		return nil, nil
	}
	return []domain.Event{Ended{}}, nil
}
