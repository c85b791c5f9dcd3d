package hosted

import (
	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

const challengeCookie = "rollbook_factor"

// Challenge is a sign-in that owes a second factor. It waits in a cookie, as an address would leave it in the history.
type Challenge struct {
	Token string `json:"token"`
	// Methods is empty for a user who must enrol.
	Methods []string `json:"methods,omitempty"`
	// FactorID, Secret and URI are those of an authenticator app that is being set up.
	FactorID string `json:"factor,omitzero"`
	Secret   string `json:"secret,omitzero"`
	URI      string `json:"uri,omitzero"`
}

// Enrols reports whether the user has no factor yet.
func (c Challenge) Enrols() bool { return len(c.Methods) == 0 }

// AskForFactor leads to the page of the second factor, and from there on to where the flow leads.
func (v *Visit) AskForFactor(c Challenge) rest.Reply {
	sealed := Seal(v.Site, challengeCookie, v.Tenant, c)
	return WithCookies(rest.Redirect(v.Href(FactorPath)), v.Cookie(challengeCookie, sealed, signin.ChallengeLifetime))
}

// Challenge returns what AskForFactor gave the browser, or signin.ErrBadMFAToken.
func (v *Visit) Challenge() (Challenge, error) {
	c, ok := Open[Challenge](v.Site, challengeCookie, v.Tenant, CookieValue(v.Request.Request, challengeCookie))
	if !ok {
		return Challenge{}, signin.ErrBadMFAToken
	}
	return c, nil
}
