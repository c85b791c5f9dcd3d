package signin

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
)

// guessRates limit a user's wrong codes in a row. A TOTP code is short, so no tenant may lift them.
var guessRates = []tenant.Rate{{Most: 10, Window: 15 * time.Minute}, {Most: 50, Window: 24 * time.Hour}}

// WithSecondFactor finishes the sign-in of an mfa_token with a TOTP code or a recovery code.
func (s *Service) WithSecondFactor(ctx context.Context, req command.Request, mfaToken, code string) (SignedIn, error) {
	p, err := s.openChallenge(ctx, req, mfaToken)
	if err != nil {
		return SignedIn{}, err
	}
	method := session.MethodTOTP
	if code = normaliseCode(code); len(code) > user.MaxTOTPDigits {
		method, err = session.MethodRecoveryCode, s.useRecoveryCode(ctx, p, code)
	} else {
		err = s.checkTOTP(ctx, p, p.user.Factors.OfKind(user.FactorTOTP), code)
	}
	if err != nil {
		s.recordFailure(ctx, p.req, p.user, method, err)
		return SignedIn{}, err
	}
	return s.passFactor(ctx, p, method)
}

// useRecoveryCode has counters of its own, so that guesses at TOTP codes do not lock the user out.
func (s *Service) useRecoveryCode(ctx context.Context, p pending, code string) error {
	return s.throttleGuess(ctx, p, "wrong recovery codes", func() error {
		_, err := s.users.Change(ctx, p.req, command.UserRef{ID: p.user.ID}, userstream.SelfService,
			func(u user.User) ([]domain.Event, error) { return u.UseRecoveryCode(hashRecoveryCode(code)) })
		return err
	})
}

// throttleGuess counts a guess before it is checked, so that guesses sent at once gain nothing.
// A right one starts the counts anew.
func (s *Service) throttleGuess(ctx context.Context, p pending, what string, check func() error) error {
	limits := make([]ratelimit.Limit, len(guessRates))
	for i, rate := range guessRates {
		limits[i] = s.limiter.Limit(p.req, rate, what, p.user.ID+"/"+rate.Window.String())
		if err := s.limiter.Take(ctx, limits[i]); err != nil {
			return err
		}
	}
	if err := check(); err != nil {
		return err
	}
	for _, limit := range limits {
		_ = s.limiter.Clear(ctx, limit) // If this fails, the count expires.
	}
	return nil
}
