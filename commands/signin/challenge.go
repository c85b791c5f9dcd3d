package signin

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// ChallengeLifetime leaves time to install an authenticator app.
const ChallengeLifetime = 15 * time.Minute

// ErrBadMFAToken refuses an mfa_token that cannot finish a sign-in.
var ErrBadMFAToken = domain.Errorf(domain.CodeUnauthenticated,
	"the mfa_token is not valid, has expired or was already used; sign in again")

// mfaToken is what an mfa_token holds, sealed. It names its session, so it starts at most one.
type mfaToken struct {
	Tenant  string    `json:"tenant"`
	Expires time.Time `json:"expires"`
	Attempt attempt   `json:"attempt"`
}

// challenge returns the refusal of an attempt that has yet to pass a factor, or to enrol one.
func (s *Service) challenge(req command.Request, p userstream.Person, a attempt) error {
	a.Device, a.SecretHash = session.Device{}, ""
	plain, err := json.Marshal(mfaToken{Tenant: req.Tenant, Expires: s.clock.Now().Add(ChallengeLifetime), Attempt: a})
	if err != nil {
		return fmt.Errorf("encode an mfa_token: %w", err)
	}
	refusal := &domain.Error{
		Code:    domain.CodeForbidden,
		Message: "a second factor is required",
		Challenge: &domain.Challenge{
			Token:   base64.RawURLEncoding.EncodeToString(s.mfaTokens.Seal(plain, nil)),
			Methods: challengeMethods(p.Factors),
		},
	}
	if !p.Factors.Any() {
		refusal.Message += "; enrol one"
	}
	return refusal
}

func challengeMethods(factors user.Factors) []string {
	methods := []string{}
	for _, kind := range []user.FactorKind{user.FactorTOTP, user.FactorPasskey} {
		if len(factors.OfKind(kind)) > 0 {
			methods = append(methods, string(kind))
		}
	}
	if len(factors.RecoveryHashes) > 0 {
		methods = append(methods, "recovery_code")
	}
	return methods
}

// pending is an attempt that has come back for its factor.
type pending struct {
	// req is the request as made by the user, in their tenant and from the attempt's session.
	req     command.Request
	user    userstream.Person
	attempt attempt
}

// openChallenge returns the attempt of an mfa_token. It refuses one that could not finish, before a code is spent.
func (s *Service) openChallenge(ctx context.Context, req command.Request, text string) (pending, error) {
	token, ok := s.unsealMFAToken(text)
	if !ok || !s.clock.Now().Before(token.Expires) || req.Tenant != "" && req.Tenant != token.Tenant {
		return pending{}, ErrBadMFAToken
	}
	a := token.Attempt
	req.Tenant = token.Tenant
	req = req.As(a.UserID)
	req.Caller.Session, req.Caller.SessionRevision = a.SessionID, a.UserRevision

	p, err := s.users.Get(ctx, req.Tenant, a.UserID)
	if err != nil {
		return pending{}, err
	}
	stored, err := s.sessions.Load(ctx, streams.Session(req.Tenant, a.SessionID))
	if err != nil {
		return pending{}, err
	}
	used := stored.Exists() && (!a.StepUp || stored.Proof.At.After(a.Proof.At))
	if used || stored.Ended || !p.AcceptsSession(a.SessionID, a.UserRevision) {
		return pending{}, ErrBadMFAToken
	}
	return pending{req: req, user: p, attempt: a}, nil
}

func (s *Service) unsealMFAToken(text string) (token mfaToken, ok bool) {
	sealed, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil {
		return token, false
	}
	plain, err := s.mfaTokens.Open(sealed, nil)
	return token, err == nil && json.Unmarshal(plain, &token) == nil
}

// passFactor finishes a sign-in whose factor has been checked.
func (s *Service) passFactor(ctx context.Context, p pending, method session.Method) (SignedIn, error) {
	p.attempt.Proof = p.attempt.Proof.WithFactor(method, s.clock.Now())
	return s.signIn(ctx, p.req, p.user, p.attempt)
}
