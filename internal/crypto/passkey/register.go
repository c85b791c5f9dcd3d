package passkey

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// maxKeyBytes has room for an RSA key of 8,192 bits, and for ML-DSA-87.
const maxKeyBytes = 4096

// knownTransports lists the hints that are stored. Any other is text that a client chose.
var knownTransports = []string{"ble", "hybrid", "internal", "nfc", "smart-card", "usb"}

// BeginRegistration returns the PublicKeyCredentialCreationOptionsJSON for a new passkey of an account.
func BeginRegistration(party tenant.RelyingParty, partyName string, a Account) (json.RawMessage, Ceremony, error) {
	library, err := newLibrary(party, partyName)
	if err != nil {
		return nil, Ceremony{}, err
	}
	holder := libraryUser{a, party.ID}
	held := webauthn.Credentials(holder.WebAuthnCredentials()).CredentialDescriptors()
	creation, data, err := library.BeginRegistration(holder, webauthn.WithExclusions(held))
	if err != nil {
		return nil, Ceremony{}, fmt.Errorf("begin a passkey's registration: %w", err)
	}
	options, err := encodeOptions(creation.Response)
	return options, Ceremony{*data, party}, err
}

// Registration is a browser's answer to the options of BeginRegistration, unchecked.
type Registration struct {
	parsed *protocol.ParsedCredentialCreationData
}

// ParseRegistration reads a RegistrationResponseJSON.
func ParseRegistration(text []byte) (Registration, error) {
	parsed, err := protocol.ParseCredentialCreationResponseBytes(text)
	if err != nil {
		return Registration{}, refusal(domain.CodeInvalid, err)
	}
	return Registration{parsed}, nil
}

// Challenge returns the challenge that it claims to answer.
func (r Registration) Challenge() string { return r.parsed.Response.CollectedClientData.Challenge }

// Verify returns the new passkey, and its signature counter.
func (r Registration) Verify(c Ceremony, a Account) (user.Passkey, uint32, error) {
	library, err := newLibrary(c.Party, "")
	if err != nil {
		return user.Passkey{}, 0, err
	}
	credential, err := library.CreateCredential(libraryUser{a, c.Party.ID}, c.SessionData, r.parsed)
	if err != nil {
		return user.Passkey{}, 0, refusal(domain.CodeInvalid, err)
	}
	if len(credential.PublicKey) > maxKeyBytes {
		return user.Passkey{}, 0, domain.Errorf(domain.CodeInvalid, "the passkey's key is over %d bytes", maxKeyBytes)
	}
	key := user.Passkey{
		CredentialID:   credential.ID,
		PublicKey:      credential.PublicKey,
		RelyingParty:   c.Party.ID,
		AAGUID:         credential.Authenticator.AAGUID,
		BackupEligible: credential.Flags.BackupEligible,
		UserVerified:   credential.Flags.UserVerified,
	}
	for _, transport := range knownTransports {
		if slices.Contains(credential.Transport, protocol.AuthenticatorTransport(transport)) {
			key.Transports = append(key.Transports, transport)
		}
	}
	return key, credential.Authenticator.SignCount, nil
}
