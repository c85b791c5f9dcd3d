package authn

import (
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// deviceCookieName names the cookie of a device that has signed in before. It is no credential: it only gives
// the device its own count of wrong passwords.
const deviceCookieName = "rollbook_device"

// DeviceCookieHeader documents a reply that sets that cookie.
var DeviceCookieHeader = []schema.Parameter{
	schema.Header("Set-Cookie", "The device's cookie. Send it with later logins, so that strangers cannot lock it out.",
		schema.Pattern("^"+deviceCookieName+"=")),
}

// PasswordCommand is Request.Command for a command that checks a password.
func PasswordCommand(r *rest.Request) command.Request {
	req := r.Command()
	if cookie, err := r.Cookie(deviceCookieName); err == nil {
		req.DeviceToken = cookie.Value
	}
	return req
}

// DeviceCookie returns the Set-Cookie header of a device token.
func (a *Authenticator) DeviceCookie(r *rest.Request, token string) string {
	return a.Cookie(r, "/", deviceCookieName, token, signin.KnownSourceLifetime)
}
