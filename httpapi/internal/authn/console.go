package authn

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

const (
	consoleCookie = "console"
	// ConsolePath is where the console is, and all that browsers send its cookie to.
	ConsolePath     = "/console"
	consoleLifetime = 8 * time.Hour
)

// ErrSignedOut refuses a request that has no cookie of the console's.
var ErrSignedOut = domain.Errorf(domain.CodeUnauthenticated, "you are not signed in")

var (
	errSignInOver = domain.Errorf(domain.CodeUnauthenticated,
		"your sign-in has ended, as it expired, you signed out or its key was revoked")
	errBadKey      = domain.Errorf(domain.CodeUnauthenticated, "that is neither the admin key nor a key of this client")
	errOtherTenant = domain.Errorf(domain.CodeForbidden, "your key belongs to another client")
	errOtherSite   = domain.Errorf(domain.CodeForbidden, "this form was sent from another site, so nothing was done")
)

// consoleSignIn is what the console's cookie holds. It grants nothing itself: every request looks up
// the session and the key that it names.
type consoleSignIn struct {
	Session uuid.UUID `json:"session"`
	Tenant  string    `json:"tenant,omitzero"`
	KeyID   string    `json:"key,omitzero"`
	// AdminKeyHash is set in place of the two above, so that a new admin key ends the sign-ins of the old.
	AdminKeyHash []byte `json:"admin,omitzero"`
	// OperatorSession is set in place of any key. It is the id of a session on the hosted pages.
	OperatorSession string `json:"operator,omitzero"`
}

// SignInToConsole takes the admin key or a tenant's client secret, and returns its caller and the Set-Cookie
// header that stands for it.
func (a *Authenticator) SignInToConsole(r *rest.Request, tenantID, key string) (domain.Caller, string, error) {
	ctx := r.Context()
	var signIn consoleSignIn
	caller, err := a.admin(ctx, key)
	switch {
	case err == nil:
		signIn.AdminKeyHash = a.adminKeys.Hash(key)
	case errors.Is(err, errBadAdminKey):
		credential, err := a.queries.Tenants.CredentialBySecret(ctx, tenantID, key)
		if err != nil {
			return caller, "", reworded(err, errBadKey)
		}
		if err := a.queries.Tenants.CheckActive(ctx, tenantID); err != nil {
			return caller, "", err
		}
		caller, signIn.Tenant, signIn.KeyID = credential.Caller, tenantID, credential.Caller.ID
	default:
		return caller, "", err
	}
	cookie, err := a.startConsoleSession(r, signIn)
	return caller, cookie, err
}

func (a *Authenticator) startConsoleSession(r *rest.Request, signIn consoleSignIn) (_ string, err error) {
	// The new cookie overwrites any earlier one, which could then never be signed out.
	if err := a.endConsoleSession(r); err != nil {
		return "", err
	}
	if signIn.Session, err = a.consoleSessions.Start(r.Context(), consoleLifetime); err != nil {
		return "", err
	}
	plain, err := json.Marshal(signIn)
	value := base64.RawURLEncoding.EncodeToString(a.consoleKey.Seal(plain, nil))
	return a.cookieOfConsole(r, value), err
}

// SignOutOfConsole ends the request's sign-in on every instance, and returns the Set-Cookie header that clears it.
func (a *Authenticator) SignOutOfConsole(r *rest.Request) (string, error) {
	return a.cookieOfConsole(r, ""), a.endConsoleSession(r)
}

func (a *Authenticator) endConsoleSession(r *rest.Request) error {
	if signIn, err := a.openConsoleCookie(r); err == nil {
		if signIn.OperatorSession != "" {
			if err := a.endOperatorSession(r, signIn.OperatorSession); err != nil {
				return err
			}
		}
		return a.consoleSessions.End(r.Context(), signIn.Session)
	}
	return nil
}

func (a *Authenticator) cookieOfConsole(r *rest.Request, value string) string {
	return a.Cookie(r, r.BasePath+ConsolePath, consoleCookie, value, consoleLifetime)
}

// OwnSite refuses a write that a browser sends from any other origin. No tenant's corsOrigins widen it.
func (a *Authenticator) OwnSite(r *rest.Request) error {
	if r.Header.Get("Origin") != a.publicOrigin && a.crossOrigin.Check(r.Request) != nil {
		return errOtherSite
	}
	return nil
}

// Console authenticates the holder of the console's cookie as an operator or the caller of their key, to the tenant in the path
// if there is one.
func (a *Authenticator) Console(r *rest.Request) error {
	if err := a.OwnSite(r); err != nil {
		return err
	}
	signIn, err := a.liveConsoleSignIn(r)
	if err != nil {
		return err
	}
	inPath := r.Var("clientId")
	if signIn.OperatorSession != "" {
		return a.setOperator(r, signIn.OperatorSession, inPath)
	}
	if signIn.AdminKeyHash != nil {
		if r.Caller, r.Tenant = domain.Admin, inPath; inPath != "" {
			_, err = a.queries.Tenants.Find(r.Context(), inPath)
		}
		return err
	}
	credential, err := a.queries.Tenants.CredentialByKey(r.Context(), signIn.Tenant, signIn.KeyID)
	if err != nil {
		return reworded(err, errSignInOver)
	}
	if r.Tenant = signIn.Tenant; inPath != "" && inPath != r.Tenant {
		return errOtherTenant
	}
	if r.Method == http.MethodGet {
		// Live pages poll, so an open tab would use up the rate limit of the partner's programs.
		r.Caller = credential.Caller
		return nil
	}
	return a.setPartner(r, credential)
}

func (a *Authenticator) liveConsoleSignIn(r *rest.Request) (consoleSignIn, error) {
	signIn, err := a.openConsoleCookie(r)
	if err != nil {
		return signIn, err
	}
	live, err := a.consoleSessions.IsLive(r.Context(), signIn.Session)
	if live && signIn.AdminKeyHash != nil {
		live, err = a.adminKeys.IsCurrent(r.Context(), signIn.AdminKeyHash)
	}
	if err == nil && !live {
		err = errSignInOver
	}
	return signIn, err
}

func (a *Authenticator) openConsoleCookie(r *rest.Request) (signIn consoleSignIn, _ error) {
	cookie, err := r.Cookie(consoleCookie)
	if err != nil {
		return signIn, ErrSignedOut
	}
	sealed, _ := base64.RawURLEncoding.DecodeString(cookie.Value) // What does not decode does not open either.
	plain, err := a.consoleKey.Open(sealed, nil)
	if err != nil || json.Unmarshal(plain, &signIn) != nil {
		return signIn, errSignInOver
	}
	return signIn, nil
}

// reworded puts the console's words in place of the API's refusal of a credential.
func reworded(err, refusal error) error {
	if domain.CodeOf(err) == domain.CodeUnauthenticated {
		return refusal
	}
	return err
}
