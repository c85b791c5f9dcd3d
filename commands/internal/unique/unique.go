// Package unique derives claims and stable ids from the master key. They are stored, so they must never change.
package unique

import (
	"encoding/base64"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
)

const (
	emailPrefix      = "email/"
	externalIDPrefix = "external/"
	scimNamePrefix   = "scim/"
	usernamePrefix   = "username/"
	identityPrefix   = "identity/"
)

// ErrIdentityTaken refuses an outside identity that is linked to another user.
var ErrIdentityTaken = domain.Errorf(domain.CodeConflict, "another user has this outside identity")

// UserRefusal returns the refusal for a user's claims that failed. It names the email first, and the username last.
func UserRefusal(taken []string) error {
	switch {
	case hasPrefix(taken, emailPrefix):
		return user.ErrEmailTaken
	case hasPrefix(taken, externalIDPrefix):
		return user.ErrExternalIDTaken
	case hasPrefix(taken, scimNamePrefix):
		return user.ErrSCIMUserNameTaken
	case HasIdentity(taken):
		return ErrIdentityTaken
	}
	return user.ErrUsernameTaken
}

// HasIdentity reports whether one of the claims is for an outside identity.
func HasIdentity(claims []string) bool { return hasPrefix(claims, identityPrefix) }

func hasPrefix(claims []string, prefix string) bool {
	return slices.ContainsFunc(claims, func(claim string) bool { return strings.HasPrefix(claim, prefix) })
}

// Values names the values that a stream holds alone. Personal ones are keyed hashes, as a store may keep them for ever.
type Values struct {
	key, deviceTokens seal.Key
}

// New returns the Values of an installation.
func New(master masterkey.Key) Values {
	return Values{key: master.Derive(masterkey.HashClaims), deviceTokens: master.Derive(masterkey.SignDeviceTokens)}
}

// OfTenant returns a tenant's claims.
func (v Values) OfTenant(_ string, t tenant.Tenant) []string {
	if t.Settings.Site.Host == "" {
		return nil
	}
	return []string{"host/" + t.Settings.Site.Host}
}

// OfUser returns a user's claims.
func (v Values) OfUser(tenantID string, u user.User) (values []string) {
	if u.Email != "" {
		values = append(values, v.email(tenantID, u.Email.Key()))
	}
	if u.ExternalID != "" {
		values = append(values, externalIDPrefix+tenantID+"/"+v.Hash("external id", tenantID, string(u.ExternalID)))
	}
	if u.SCIMUserName != "" {
		values = append(values, scimNamePrefix+tenantID+"/"+v.Hash("SCIM userName", tenantID, u.SCIMUserName.Key()))
	}
	if u.Username != "" {
		values = append(values, usernamePrefix+tenantID+"/"+v.Hash("username", tenantID, u.Username.Key()))
	}
	for _, identity := range u.Identities {
		values = append(values, identityPrefix+tenantID+"/"+identity.Key)
	}
	return values
}

// OtherSpellings returns the claims that must be free for a user to take an email. A user claims only the spelling
// that they have, as users of earlier releases may hold two spellings of one address between them.
func (v Values) OtherSpellings(tenantID string, before, after user.User) (values []string) {
	if after.Email.Key() == before.Email.Key() {
		return nil
	}
	for _, key := range after.Email.Keys()[1:] {
		values = append(values, v.email(tenantID, key))
	}
	return values
}

func (v Values) email(tenantID, key string) string {
	return emailPrefix + tenantID + "/" + v.Hash("email", tenantID, key)
}

// Identity returns an outside identity with the key that it is claimed and found by.
func (v Values) Identity(tenantID, issuer, subject string) user.Identity {
	return user.Identity{Issuer: issuer, Subject: subject, Key: v.Hash("identity", tenantID, issuer, subject)}
}

// ID returns a UUID that is always the same for the same parts, and that nobody can work out from them.
func (v Values) ID(parts ...string) string {
	hash := v.key.Hash(parts...)
	return uuid.NewSHA1(uuid.Nil, hash[:]).String()
}

// Hash returns a keyed hash of the parts, as text.
func (v Values) Hash(parts ...string) string {
	hash := v.key.Hash(parts...)
	return base64.RawURLEncoding.EncodeToString(hash[:])
}

// SignDeviceToken is Hash under a key that a rotation of the master key replaces.
func (v Values) SignDeviceToken(parts ...string) string {
	return Values{key: v.deviceTokens}.Hash(parts...)
}

// OfDevice returns the keys that a device and its push token are found by.
func (v Values) OfDevice(tenantID string, d device.Device) device.Keys {
	keys := device.Keys{Device: v.Hash("device", tenantID, d.ID)}
	if d.PushToken != "" {
		keys.Token = v.Hash("push token", tenantID, d.PushToken)
	}
	return keys
}
