package authn

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"time"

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
	errSignInOver  = domain.Errorf(domain.CodeUnauthenticated, "your sign-in has ended, as it expired or its key was revoked")
	errBadKey      = domain.Errorf(domain.CodeUnauthenticated, "that is neither the admin key nor a key of this client")
	errOtherTenant = domain.Errorf(domain.CodeForbidden, "your key belongs to another client")
	errOtherSite   = domain.Errorf(domain.CodeForbidden, "this form was sent from another site, so nothing was done")
)

// consoleSignIn is what the console's cookie holds. It names a key and grants nothing itself: every request looks the key up.
type consoleSignIn struct {
	Tenant string `json:"tenant,omitzero"`
	KeyID  string `json:"key,omitzero"`
	// AdminKeyHash is set in place of the two above, so that a new admin key ends the sign-ins of the old.
	AdminKeyHash []byte    `json:"admin,omitzero"`
	Expires      time.Time `json:"expires"`
}

// SignInToConsole takes the admin key or a tenant's client secret, and returns its caller and the cookie that stands for it.
func (a *Authenticator) SignInToConsole(r *rest.Request, tenantID, key string) (domain.Caller, *http.Cookie, error) {
	signIn := consoleSignIn{Expires: time.Now().Add(consoleLifetime)}
	caller, err := a.admin(key)
	if err == nil {
		signIn.AdminKeyHash = a.adminKeyHash[:]
	} else {
		credential, err := a.queries.CredentialBySecret(r.Context(), tenantID, key)
		if err != nil {
			return caller, nil, reworded(err, errBadKey)
		}
		caller, signIn.Tenant, signIn.KeyID = credential.Caller, tenantID, credential.Caller.ID
	}
	plain, err := json.Marshal(signIn)
	return caller, a.cookieOfConsole(r, base64.RawURLEncoding.EncodeToString(a.consoleKey.Seal(plain, nil)), int(consoleLifetime/time.Second)), err
}

// SignOutOfConsole returns the cookie that clears a sign-in.
func (a *Authenticator) SignOutOfConsole(r *rest.Request) *http.Cookie {
	return a.cookieOfConsole(r, "", -1)
}

func (a *Authenticator) cookieOfConsole(r *rest.Request, value string, seconds int) *http.Cookie {
	return &http.Cookie{
		Name: consoleCookie, Value: value, Path: ConsolePath, MaxAge: seconds,
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: a.IsSecure(r),
	}
}

// OwnSite refuses a write that a browser sends from any other origin. No tenant's corsOrigins widen it.
func (a *Authenticator) OwnSite(r *rest.Request) error {
	if r.Header.Get("Origin") != a.publicOrigin && a.crossOrigin.Check(r.Request) != nil {
		return errOtherSite
	}
	return nil
}

// Console admits the holder of the console's cookie as the caller of their key, to the tenant in the path if there is one.
func (a *Authenticator) Console(r *rest.Request) error {
	signIn, err := a.openConsoleCookie(r)
	if err = cmp.Or(a.OwnSite(r), err); err != nil {
		return err
	}
	inPath := r.Var("clientId")
	if signIn.AdminKeyHash != nil {
		if r.Caller, r.Tenant = domain.Admin, inPath; inPath != "" {
			_, err = a.queries.Settings(r.Context(), inPath)
		}
		return err
	}
	credential, err := a.queries.CredentialByKey(r.Context(), signIn.Tenant, signIn.KeyID)
	if err != nil {
		return reworded(err, errSignInOver)
	}
	if r.Tenant = signIn.Tenant; inPath != "" && inPath != r.Tenant {
		return errOtherTenant
	}
	return a.admitPartner(r, credential)
}

func (a *Authenticator) openConsoleCookie(r *rest.Request) (signIn consoleSignIn, _ error) {
	cookie, err := r.Cookie(consoleCookie)
	if err != nil {
		return signIn, ErrSignedOut
	}
	sealed, _ := base64.RawURLEncoding.DecodeString(cookie.Value) // What does not decode does not open either.
	plain, err := a.consoleKey.Open(sealed, nil)
	if err != nil || json.Unmarshal(plain, &signIn) != nil || time.Now().After(signIn.Expires) ||
		signIn.AdminKeyHash != nil && !bytes.Equal(signIn.AdminKeyHash, a.adminKeyHash[:]) {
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
