// Package passkey runs WebAuthn's two ceremonies through go-webauthn. It keeps no state.
package passkey

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// Timeout is how long a challenge can be answered.
const Timeout = 5 * time.Minute

// Ceremony is what the server keeps between giving options and checking the answer.
type Ceremony struct {
	webauthn.SessionData
	Party tenant.RelyingParty `json:"party"`
}

// Account is a user as authenticators see them.
type Account struct {
	Handle            []byte
	Name, DisplayName string
	Passkeys          []user.Passkey
}

// libraryUser is an Account with the passkeys of one relying party.
type libraryUser struct {
	Account
	party string
}

func (u libraryUser) WebAuthnID() []byte          { return u.Handle }
func (u libraryUser) WebAuthnName() string        { return u.Name }
func (u libraryUser) WebAuthnDisplayName() string { return u.DisplayName }

func (u libraryUser) WebAuthnCredentials() (credentials []webauthn.Credential) {
	for _, key := range u.Passkeys {
		if key.RelyingParty != u.party {
			continue
		}
		credential := webauthn.Credential{ID: key.CredentialID, PublicKey: key.PublicKey}
		credential.Flags.BackupEligible = key.BackupEligible
		for _, transport := range key.Transports {
			credential.Transport = append(credential.Transport, protocol.AuthenticatorTransport(transport))
		}
		credentials = append(credentials, credential)
	}
	return credentials
}

// newLibrary configures the library for a party. Its name is shown only when a passkey is made.
func newLibrary(party tenant.RelyingParty, name string) (*webauthn.WebAuthn, error) {
	timeout := webauthn.TimeoutConfig{Timeout: Timeout, TimeoutUVD: Timeout}
	library, err := webauthn.New(&webauthn.Config{
		RPID: party.ID, RPOrigins: party.Origins, RPDisplayName: name,
		AttestationPreference: protocol.PreferNoAttestation,
		AuthenticatorSelection: protocol.AuthenticatorSelection{
			ResidentKey:      protocol.ResidentKeyRequirementPreferred,
			UserVerification: protocol.VerificationPreferred,
		},
		Timeouts: webauthn.TimeoutsConfig{Login: timeout, Registration: timeout},
		// Password managers report extensions that nobody asked for.
		ExtensionsUnsolicitedOutputPolicy: protocol.UnsolicitedOutputPolicyIgnore,
	})
	if err != nil {
		return nil, domain.Errorf(domain.CodeConflict, "passkeys cannot be used on %s: %v", party.ID, err)
	}
	return library, nil
}

func encodeOptions[T any](options T) (json.RawMessage, error) {
	text, err := json.Marshal(options)
	if err != nil {
		return nil, fmt.Errorf("encode a passkey's options: %w", err)
	}
	return text, nil
}

// refusal words the library's error for the caller.
func refusal(code domain.Code, err error) error {
	reason := "it is malformed"
	if e, ok := errors.AsType[*protocol.Error](err); ok && e.Details != "" {
		reason = e.Details
	}
	return domain.Errorf(code, "the passkey was refused: %s", reason)
}
