package signin

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/passkey"
	"github.com/rollbook/rollbook/internal/store/passkeys"
)

// BeginPasskeyRegistration returns WebAuthn's options for a new passkey of the caller, or of an mfa_token's holder.
// origin is that of the page which asks, if a browser sent one.
func (s *Service) BeginPasskeyRegistration(
	ctx context.Context, req command.Request, origin, mfaToken string, typed user.Password,
) (json.RawMessage, error) {
	e, err := s.beginEnrolment(ctx, req, mfaToken, typed)
	if err != nil {
		return nil, err
	}
	settings, err := s.throttleChallenges(ctx, e.req)
	if err != nil {
		return nil, err
	}
	party, err := settings.Site.RelyingParty(s.links.PublicURL, origin)
	if err != nil {
		return nil, err
	}
	name := cmp.Or(settings.Name, party.ID)
	options, ceremony, err := passkey.BeginRegistration(party, name, s.passkeyAccount(e.req, e.user))
	if err != nil {
		return nil, err
	}
	return options, s.passkeys.PutChallenge(ctx, e.passkeyScope(passkeys.Register), ceremony)
}

// RegisterPasskey adds the passkey that answers those options. The challenge carries their recent proof.
func (s *Service) RegisterPasskey(
	ctx context.Context, req command.Request, mfaToken, name string, response []byte,
) (Enrolled, error) {
	e, err := s.enroller(ctx, req, mfaToken)
	if err != nil {
		return Enrolled{}, err
	}
	registration, err := passkey.ParseRegistration(response)
	if err != nil {
		return Enrolled{}, err
	}
	ceremony, err := s.passkeys.TakeChallenge(ctx, e.passkeyScope(passkeys.Register), registration.Challenge())
	if errors.Is(err, passkeys.ErrBadChallenge) { // A 401 would tell the app that its token has gone bad.
		return Enrolled{}, domain.Errorf(domain.CodeInvalid, "%v", err)
	}
	if err != nil {
		return Enrolled{}, err
	}
	key, count, err := registration.Verify(ceremony, s.passkeyAccount(e.req, e.user))
	if err != nil {
		return Enrolled{}, err
	}
	added := user.FactorAdded{ID: req.Operation.ID.String(), Kind: user.FactorPasskey, Name: name, Passkey: key}
	// The claim comes first, so that a passkey in the log can always be found.
	if err := s.passkeys.Claim(ctx, e.req.Tenant, e.user.ID, key.CredentialID); err != nil {
		return Enrolled{}, err
	}
	if err := s.checkSignCount(ctx, e.req, e.user, added.ID, count); err != nil {
		return Enrolled{}, err
	}
	return s.addFactor(ctx, e, added, session.MethodPasskey)
}

func (s *Service) passkeyAccount(req command.Request, p userstream.Person) passkey.Account {
	name := cmp.Or(string(p.Email), string(p.Username), p.ID)
	return passkey.Account{
		Handle:      s.passkeys.UserHandle(req.Tenant, p.ID),
		Name:        name,
		DisplayName: cmp.Or(p.Profile.DisplayName, name),
		Passkeys:    p.Factors.Passkeys(),
	}
}

func (p pending) passkeyScope(purpose passkeys.Purpose) passkeys.Scope {
	return passkeys.Scope{Purpose: purpose, Tenant: p.req.Tenant, UserID: p.user.ID, SessionID: p.attempt.SessionID}
}
