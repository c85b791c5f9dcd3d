package appgrants

import (
	"context"
	"crypto/hmac"
	"encoding/base64"
	"strconv"
	"strings"
)

// Token returns the grant's code at generation 0, and its refresh token at any other.
// It is the id, the generation, and a keyed hash that ties them to the tenant and the app.
func (s *Store) Token(g Grant) string {
	generation := strconv.FormatInt(g.Generation, 10)
	tag := s.key.Hash(g.Tenant, g.AppID, g.ID, generation)
	return g.ID + "~" + generation + "~" + base64.RawURLEncoding.EncodeToString(tag[:])
}

// FindByToken returns the grant of a token that was made for an app, and the generation of that token,
// which may be an earlier one than the grant's.
func (s *Store) FindByToken(ctx context.Context, tenantID, appID, token string) (Grant, int64, error) {
	id, rest, _ := strings.Cut(token, "~")
	number, _, _ := strings.Cut(rest, "~")
	generation, _ := strconv.ParseInt(number, 10, 64) // What is no number does not give the same token again.
	if !hmac.Equal([]byte(token), []byte(s.Token(Grant{ID: id, Tenant: tenantID, AppID: appID, Generation: generation}))) {
		return Grant{}, 0, ErrNotFound
	}
	g, err := s.Find(ctx, tenantID, id)
	return g, generation, err
}
