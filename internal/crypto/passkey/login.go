package passkey

import (
	"encoding/json"
	"fmt"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
)

var errNoneHere = domain.Errorf(domain.CodeConflict, "the user has no passkey for this page's domain")

// BeginLogin returns the PublicKeyCredentialRequestOptionsJSON for a sign-in by a passkey alone.
// The authenticator must verify its user, by a PIN or biometrics, which makes that two factors.
func BeginLogin(party tenant.RelyingParty) (json.RawMessage, Ceremony, error) {
	library, err := newLibrary(party, "")
	if err != nil {
		return nil, Ceremony{}, err
	}
	request, data, err := library.BeginDiscoverableLogin(webauthn.WithUserVerification(protocol.VerificationRequired))
	if err != nil {
		return nil, Ceremony{}, fmt.Errorf("begin a passkey's login: %w", err)
	}
	options, err := encodeOptions(request.Response)
	return options, Ceremony{*data, party}, err
}

// BeginSecondFactor is BeginLogin for a user who is identified, and need only show that they hold one of their keys.
func BeginSecondFactor(party tenant.RelyingParty, a Account) (json.RawMessage, Ceremony, error) {
	library, err := newLibrary(party, "")
	if err != nil {
		return nil, Ceremony{}, err
	}
	holder := libraryUser{a, party.ID}
	if len(holder.WebAuthnCredentials()) == 0 {
		return nil, Ceremony{}, errNoneHere
	}
	request, data, err := library.BeginLogin(holder)
	if err != nil {
		return nil, Ceremony{}, fmt.Errorf("begin a passkey's login: %w", err)
	}
	options, err := encodeOptions(request.Response)
	return options, Ceremony{*data, party}, err
}

// Assertion is a browser's answer to the options of a login, unchecked.
type Assertion struct {
	parsed *protocol.ParsedCredentialAssertionData
}

// ParseAssertion reads an AuthenticationResponseJSON.
func ParseAssertion(text []byte) (Assertion, error) {
	parsed, err := protocol.ParseCredentialRequestResponseBytes(text)
	if err != nil {
		return Assertion{}, refusal(domain.CodeInvalid, err)
	}
	return Assertion{parsed}, nil
}

// Challenge returns the challenge that it claims to answer.
func (a Assertion) Challenge() string { return a.parsed.Response.CollectedClientData.Challenge }

// CredentialID returns the passkey that it claims to come from.
func (a Assertion) CredentialID() []byte { return a.parsed.RawID }

// Verify checks that one of an account's passkeys answered a ceremony, and returns its signature counter.
func (a Assertion) Verify(c Ceremony, account Account) (uint32, error) {
	library, err := newLibrary(c.Party, "")
	if err != nil {
		return 0, err
	}
	holder := libraryUser{account, c.Party.ID}
	if len(c.UserID) > 0 {
		_, err = library.ValidateLogin(holder, c.SessionData, a.parsed)
	} else {
		find := func(_, _ []byte) (webauthn.User, error) { return holder, nil }
		_, err = library.ValidateDiscoverableLogin(find, c.SessionData, a.parsed)
	}
	if err != nil {
		return 0, refusal(domain.CodeUnauthenticated, err)
	}
	return a.parsed.Response.AuthenticatorData.Counter, nil
}
