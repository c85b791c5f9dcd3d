package signin

import (
	"cmp"
	"context"
	"encoding/json"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/passkey"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/passkeys"
)

// challengesPerAddress bounds the rows that a stranger can add. A page that offers autofill asks at each load.
var challengesPerAddress = tenant.Rate{Most: 600, Window: time.Minute}

// BeginPasskeyLogin returns WebAuthn's options for a sign-in by a passkey alone.
// origin is that of the page which asks, if a browser sent one.
func (s *Service) BeginPasskeyLogin(ctx context.Context, req command.Request, origin string) (json.RawMessage, error) {
	settings, err := s.throttleChallenges(ctx, req)
	if err != nil {
		return nil, err
	}
	party, err := settings.Site.RelyingParty(s.links.PublicURL, origin)
	if err != nil {
		return nil, err
	}
	options, ceremony, err := passkey.BeginLogin(party)
	if err != nil {
		return nil, err
	}
	return options, s.passkeys.PutChallenge(ctx, passkeys.Scope{Purpose: passkeys.SignIn, Tenant: req.Tenant}, ceremony)
}

// WithPasskey starts a session for the user whose passkey answers those options. No further factor is due.
func (s *Service) WithPasskey(
	ctx context.Context, req command.Request, response []byte, kind session.Kind,
) (SignedIn, error) {
	assertion, err := passkey.ParseAssertion(response)
	if err != nil {
		return SignedIn{}, err
	}
	id, err := s.passkeys.Owner(ctx, req.Tenant, assertion.CredentialID())
	if err != nil || id == "" {
		err = cmp.Or(err, user.ErrUnknownPasskey)
		s.recordFailure(ctx, req, userstream.Person{}, session.MethodPasskey, err)
		return SignedIn{}, err
	}
	p, err := s.users.Get(ctx, req.Tenant, id)
	if err != nil {
		return SignedIn{}, err
	}
	key, err := s.checkAssertion(ctx, req, p, passkeys.Scope{Purpose: passkeys.SignIn, Tenant: req.Tenant}, assertion)
	if err != nil {
		return SignedIn{}, err
	}
	if err := key.CheckWorksAlone(); err != nil {
		s.recordFailure(ctx, req, p, session.MethodPasskey, err)
		return SignedIn{}, err
	}
	proof := session.Proof{}.WithFactor(session.MethodPasskey, s.clock.Now())
	return s.signIn(ctx, req, p, newAttempt(req, p, kind, session.AuthPasskey, proof))
}

// BeginPasskeyFactor returns WebAuthn's options for passing the factor that an mfa_token's holder owes.
func (s *Service) BeginPasskeyFactor(
	ctx context.Context, req command.Request, origin, mfaToken string,
) (json.RawMessage, error) {
	p, err := s.openChallenge(ctx, req, mfaToken)
	if err != nil {
		return nil, err
	}
	settings, err := s.throttleChallenges(ctx, p.req)
	if err != nil {
		return nil, err
	}
	var held []string
	for _, key := range p.user.Factors.Passkeys() {
		held = append(held, key.RelyingParty)
	}
	party, err := settings.Site.RelyingParty(s.links.PublicURL, origin, held...)
	if err != nil {
		return nil, err
	}
	options, ceremony, err := passkey.BeginSecondFactor(party, s.passkeyAccount(p.req, p.user))
	if err != nil {
		return nil, err
	}
	return options, s.passkeys.PutChallenge(ctx, p.passkeyScope(passkeys.SignIn), ceremony)
}

// PassPasskeyFactor finishes the sign-in of an mfa_token with a passkey that answers those options.
func (s *Service) PassPasskeyFactor(
	ctx context.Context, req command.Request, mfaToken string, response []byte,
) (SignedIn, error) {
	assertion, err := passkey.ParseAssertion(response)
	if err != nil {
		return SignedIn{}, err
	}
	p, err := s.openChallenge(ctx, req, mfaToken)
	if err != nil {
		return SignedIn{}, err
	}
	if _, err := s.checkAssertion(ctx, p.req, p.user, p.passkeyScope(passkeys.SignIn), assertion); err != nil {
		return SignedIn{}, err
	}
	return s.passFactor(ctx, p, session.MethodPasskey)
}

// checkAssertion uses up a challenge, and returns the user's passkey that answered it.
func (s *Service) checkAssertion(
	ctx context.Context, req command.Request, p userstream.Person, scope passkeys.Scope, assertion passkey.Assertion,
) (_ user.Passkey, err error) {
	defer func() { s.recordFailure(ctx, req, p, session.MethodPasskey, err) }()
	factor, err := p.PasskeyFactor(assertion.CredentialID())
	if err != nil {
		return user.Passkey{}, err
	}
	ceremony, err := s.passkeys.TakeChallenge(ctx, scope, assertion.Challenge())
	if err != nil {
		return user.Passkey{}, err
	}
	count, err := assertion.Verify(ceremony, s.passkeyAccount(req, p))
	if err != nil {
		return user.Passkey{}, err
	}
	return factor.Passkey, s.checkSignCount(ctx, req, p, factor.ID, count)
}

// checkSignCount refuses a signature counter that has not risen. Synced passkeys have none, and always report zero.
func (s *Service) checkSignCount(
	ctx context.Context, req command.Request, p userstream.Person, factorID string, count uint32,
) error {
	owner := streams.User(req.Tenant, p.ID).String()
	if count == 0 {
		if counts, err := s.counters.Has(ctx, owner, factorID); err != nil || counts {
			return cmp.Or(err, user.ErrClonedPasskey)
		}
		return nil
	}
	if advanced, err := s.counters.Advance(ctx, owner, factorID, int64(count)); err != nil || !advanced {
		return cmp.Or(err, user.ErrClonedPasskey)
	}
	return nil
}

func (s *Service) throttleChallenges(ctx context.Context, req command.Request) (tenant.Settings, error) {
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return settings, err
	}
	limit := s.limiter.Limit(req, challengesPerAddress, "passkey challenges for this address", Network(req.Address))
	return settings, s.limiter.Take(ctx, limit)
}
