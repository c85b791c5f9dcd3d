package user

import (
	"bytes"

	"github.com/rollbook/rollbook/domain"
)

// The refusals of a passkey at a sign-in.
var (
	ErrUnknownPasskey = domain.Errorf(domain.CodeUnauthenticated, "this passkey is not registered, or was removed")
	ErrClonedPasskey  = domain.Errorf(domain.CodeUnauthenticated,
		"this passkey's signature counter has not risen, so it may have been copied")

	errSecondFactorOnly = domain.Errorf(domain.CodeUnauthenticated,
		"this passkey was added without a PIN or biometrics, so it works only as a second factor")
)

// Passkeys returns the user's WebAuthn credentials.
func (f Factors) Passkeys() (keys []Passkey) {
	for _, factor := range f.OfKind(FactorPasskey) {
		keys = append(keys, factor.Passkey)
	}
	return keys
}

// PasskeyFactor returns the factor that has a credential.
func (u User) PasskeyFactor(credentialID []byte) (Factor, error) {
	for _, factor := range u.Factors.OfKind(FactorPasskey) {
		if u.Exists() && bytes.Equal(factor.Passkey.CredentialID, credentialID) {
			return factor, nil
		}
	}
	return Factor{}, ErrUnknownPasskey
}

// CheckWorksAlone refuses a passkey that did not verify its user when it was added.
// Whoever finds such a security key can give it a PIN of their own.
func (p Passkey) CheckWorksAlone() error {
	if !p.UserVerified {
		return errSecondFactorOnly
	}
	return nil
}
