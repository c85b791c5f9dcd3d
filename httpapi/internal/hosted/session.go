package hosted

import (
	"errors"
	"net/http"
	"time"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/sessions"
)

const sessionCookie = "rollbook_sign_in"

// Current returns the browser's session in a tenant, or nil. A session that owes a second factor,
// or a sign-in at a required issuer, counts as none.
func (s *Site) Current(r *http.Request, tenantID string) (*sessions.SignIn, error) {
	me, err := s.liveSession(r, tenantID)
	if me == nil {
		return nil, err
	}
	settings, err := s.queries.Tenants.SignInSettings(r.Context(), tenantID)
	if err != nil || session.FactorDue(me.Session.Proof, me.User, settings) {
		return nil, err
	}
	if session.CheckMethod(me.Session.Proof, me.User, settings) != nil {
		me = nil
	}
	return me, nil
}

func (s *Site) liveSession(r *http.Request, tenantID string) (*sessions.SignIn, error) {
	secret := CookieValue(r, sessionCookie)
	if secret == "" {
		return nil, nil
	}
	me, err := s.queries.Sessions.SignInBySecret(r.Context(), session.KindCookie, secret)
	switch {
	case errors.Is(err, session.ErrNotFound):
		return nil, nil
	case err != nil, me.Tenant != tenantID, me.Revoked(), !me.Session.Live(time.Now()):
		return nil, err
	}
	return &me, nil
}

// Finish takes the result of a sign-in of session.KindCookie. It gives the browser its session and continues the flow,
// or leads to the second factor if one is due. It returns any other error.
func (v *Visit) Finish(signedIn signin.SignedIn, err error) (rest.Reply, error) {
	if due := domain.ChallengeOf(err); due != nil {
		return v.AskForFactor(Challenge{Token: due.Token, Methods: due.Methods}), nil
	}
	if err != nil {
		return rest.Reply{}, err
	}
	return v.WithSession(v.Continue(), signedIn)
}

// WithSession returns a reply that gives the browser a session, and ends any other that it had.
func (v *Visit) WithSession(reply rest.Reply, signedIn signin.SignedIn) (rest.Reply, error) {
	if signedIn.Secret != "" {
		if err := v.endBrowserSession(); err != nil {
			return rest.Reply{}, err
		}
		reply = WithCookies(reply, v.Cookie(sessionCookie, signedIn.Secret, time.Until(signedIn.Session.ExpiresAt)))
	}
	if signedIn.DeviceToken != "" {
		reply = WithCookies(reply, v.Site.auth.DeviceCookie(v.Request, signedIn.DeviceToken))
	}
	return WithCookies(reply, v.Cookie(challengeCookie, "", 0)), nil
}

// SignOut ends the browser's session, if it has one, and returns a reply that also clears its cookies.
func (v *Visit) SignOut(reply rest.Reply) (rest.Reply, error) {
	return WithCookies(reply, v.Cookie(sessionCookie, "", 0), v.Cookie(challengeCookie, "", 0)), v.endBrowserSession()
}

func (v *Visit) endBrowserSession() error {
	me, err := v.Site.liveSession(v.Request.Request, v.Tenant)
	if me == nil {
		return err
	}
	return v.EndSession(*me)
}

// EndSession ends a session as its own user, who need not be the browser's. It leaves the cookies alone.
func (v *Visit) EndSession(of sessions.SignIn) error {
	req := v.Command().Step()
	req.Caller = of.Caller()
	_, err := v.Site.commands.SignIn.EndSession(v.Context(), req, of.ID, of.SessionID)
	return err
}
