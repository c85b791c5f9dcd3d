package hosted

import (
	"encoding/base64"
	"encoding/json"
	"time"

	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/readapi/sessions"
)

// FlowParam is the query parameter that holds a sealed flow.
const FlowParam = "flow"

// FlowLifetime is how long a flow lasts unless it says otherwise. It leaves time to fetch a mailed link.
const FlowLifetime = 24 * time.Hour

// Flow is what a sign-in is for. It travels sealed in the pages' addresses, so each tab has its own,
// and a visitor who only looks writes no row.
type Flow struct {
	Tenant string `json:"-"`
	// Continue is where the browser goes once it is signed in: a path under the issuer, such as /account,
	// with any query. No flow can therefore lead to another site.
	Continue string `json:"continue"`
	App      string `json:"app,omitzero"`
	AppName  string `json:"appName,omitzero"`
	// LoginHint fills in the email or username.
	LoginHint string   `json:"hint,omitzero"`
	Languages []string `json:"languages,omitempty"`
	// After, unless zero, asks for a proof that is no earlier.
	After time.Time `json:"after,omitzero"`
	// Again has an outside issuer ask the user to sign in, even if they have just done so there.
	Again   bool      `json:"again,omitzero"`
	Expires time.Time `json:"expires"`
}

// Accepts reports whether a browser's session, which may be nil, is all that the flow asks for.
func (f Flow) Accepts(me *sessions.SignIn) bool {
	return me != nil && !me.Session.Proof.At.Before(f.After)
}

// SignInURL returns the address of the sign-in page for a flow.
func (s *Site) SignInURL(f Flow) string { return s.URL(SignInPath, f) }

// URL returns the address of a page under the issuer, for a flow.
func (s *Site) URL(path string, f Flow) string {
	return s.Path(f.Tenant, path) + "?" + FlowParam + "=" + s.SealFlow(f)
}

// SealFlow returns a flow as a text that needs no escaping in a URL or a cookie.
func (s *Site) SealFlow(f Flow) string {
	if f.Expires.IsZero() {
		f.Expires = time.Now().Add(FlowLifetime)
	}
	return Seal(s, "flow", f.Tenant, f)
}

// OpenFlow refuses a text that is no flow of the tenant, or that has expired.
func (s *Site) OpenFlow(tenantID, text string) (Flow, error) {
	f, ok := Open[Flow](s, "flow", tenantID, text)
	if !ok || time.Now().After(f.Expires) {
		return Flow{}, page.ErrLapsed
	}
	f.Tenant = tenantID
	return f, nil
}

// Seal encrypts a value, which must be plain data, for one purpose in one tenant.
func Seal[T any](s *Site, purpose, tenantID string, value T) string {
	plain, _ := json.Marshal(value) // Plain data always can be.
	return base64.RawURLEncoding.EncodeToString(s.key.Seal(plain, seal.Join(purpose, tenantID)))
}

// Open is the reverse of Seal.
func Open[T any](s *Site, purpose, tenantID, text string) (value T, ok bool) {
	sealed, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil {
		return value, false
	}
	plain, err := s.key.Open(sealed, seal.Join(purpose, tenantID))
	ok = err == nil && json.Unmarshal(plain, &value) == nil
	return value, ok
}
