package authn

import (
	"net/http"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// deviceCookieName names the cookie of a device that has signed in before. It is no credential: it only gives
// the device its own count of wrong passwords.
const deviceCookieName = "rollbook_device"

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
	cookie := http.Cookie{
		Name: deviceCookieName, Value: token, Path: "/", MaxAge: int(signin.KnownSourceLifetime / time.Second),
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: a.IsSecure(r),
	}
	return cookie.String()
}
