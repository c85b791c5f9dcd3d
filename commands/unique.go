package commands

import (
	"encoding/base64"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/seal"
)

// uniqueValues names the values that a stream holds alone. Personal ones are keyed hashes, as a store may keep them for ever.
type uniqueValues struct {
	key seal.Key
}

func (v uniqueValues) ofTenant(_ string, t tenant.Tenant) []string {
	if t.Settings.Site.Host == "" {
		return nil
	}
	return []string{"host/" + t.Settings.Site.Host}
}

func (v uniqueValues) ofUser(tenantID string, u user.User) (values []string) {
	if u.Email != "" {
		values = append(values, "email/"+tenantID+"/"+v.hash("email", tenantID, u.Email.Key()))
	}
	if u.Username != "" {
		values = append(values, "username/"+tenantID+"/"+v.hash("username", tenantID, u.Username.Key()))
	}
	for _, identity := range u.Identities {
		values = append(values, "identity/"+tenantID+"/"+identity.Key)
	}
	return values
}

func (v uniqueValues) identity(tenantID, issuer, subject string) user.Identity {
	return user.Identity{Issuer: issuer, Subject: subject, Key: v.hash("identity", tenantID, issuer, subject)}
}

// id returns a UUID that is always the same for the same parts, and that nobody can work out from them.
func (v uniqueValues) id(parts ...string) string {
	hash := v.key.Hash(parts...)
	return uuid.NewSHA1(uuid.Nil, hash[:]).String()
}

func (v uniqueValues) hash(parts ...string) string {
	hash := v.key.Hash(parts...)
	return base64.RawURLEncoding.EncodeToString(hash[:])
}
