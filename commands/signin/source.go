package signin

import (
	"context"
	"crypto/subtle"
	"strconv"
	"strings"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// A device or an address that a user has signed in from is a known source. It has its own count of wrong
// passwords, which strangers cannot use up. A device is known by a token that it keeps, and an address by a row.
// Both are tied to the last voiding of the user's sign-ins, so a new password makes every source unknown.

// KnownSourceLifetime is how long a source stays known after a sign-in.
const KnownSourceLifetime = 90 * 24 * time.Hour

func sourceParts(req command.Request, p userstream.Person, kind, source string) []string {
	return []string{kind, req.Tenant, p.ID, strconv.FormatInt(p.SignIns.Revision, 10), source}
}

func (s *Service) addressHash(req command.Request, p userstream.Person) string {
	return s.unique.Hash(sourceParts(req, p, "known address", Network(req.Address))...)
}

// rememberAddress follows a sign-in that has succeeded, which a failure here must not undo. The next one tries again.
func (s *Service) rememberAddress(ctx context.Context, req command.Request, p userstream.Person) {
	if req.Address.IsValid() && (p.Email != "" || p.Username != "") {
		_ = s.knownAddresses.Remember(ctx, streams.User(req.Tenant, p.ID).String(), s.addressHash(req, p), KnownSourceLifetime)
	}
}

func (s *Service) newDeviceToken(req command.Request, p userstream.Person) string {
	return s.deviceToken(req, p, s.clock.Now().Add(KnownSourceLifetime).UnixMilli())
}

// deviceToken returns an expiry, in Unix milliseconds, and its keyed hash.
func (s *Service) deviceToken(req command.Request, p userstream.Person, expires int64) string {
	text := strconv.FormatInt(expires, 10)
	return text + "." + s.unique.SignDeviceToken(sourceParts(req, p, "known device", text)...)
}

func (s *Service) isKnownDevice(req command.Request, p userstream.Person) bool {
	text, _, _ := strings.Cut(req.DeviceToken, ".")
	expires, err := strconv.ParseInt(text, 10, 64)
	if err != nil || expires < s.clock.Now().UnixMilli() {
		return false
	}
	return subtle.ConstantTimeCompare([]byte(req.DeviceToken), []byte(s.deviceToken(req, p, expires))) == 1
}
