package federation

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/internal/token/oidc"
)

const (
	cookiePrefix = "rollbook_issuer_"
	// pendingLifetime leaves time to reset a password at the issuer.
	pendingLifetime = 30 * time.Minute
	// A browser drops a cookie of over 4 KiB, and many proxies refuse a header of over 8 KiB.
	maxCookieBytes = 3800
	maxTotalBytes  = 6000
)

// pendingSignIn is a sign-in that is under way at an issuer. It waits in cookies that are named for its state,
// which binds it to the browser, gives each tab its own, and keeps the flow out of the issuer's address.
type pendingSignIn struct {
	oidc.Authorization
	Issuer   string      `json:"issuer"`
	Audience string      `json:"audience"`
	Flow     hosted.Flow `json:"flow"`
	// Done says that the code has been sent to the issuer, so that a reload does not send it again.
	Done    bool      `json:"done,omitzero"`
	Expires time.Time `json:"expires"`
}

func cookieName(state string, part int) string {
	return cookiePrefix + state + "_" + strconv.Itoa(part)
}

// pendingOf returns the browser's pending sign-in with a state.
func pendingOf(v *hosted.Visit, state string) (pendingSignIn, bool) {
	var sealed strings.Builder
	for part := 0; ; part++ {
		value := hosted.CookieValue(v.Request.Request, cookieName(state, part))
		if value == "" {
			break
		}
		sealed.WriteString(value)
	}
	p, ok := hosted.Open[pendingSignIn](v.Site, cookiePrefix, v.Tenant, sealed.String())
	return p, ok && p.State == state && time.Now().Before(p.Expires)
}

// cookies returns the Set-Cookie headers that store the sign-in.
func (p pendingSignIn) cookies(v *hosted.Visit) (headers []string) {
	sealed := hosted.Seal(v.Site, cookiePrefix, v.Tenant, p)
	for part := range slices.Chunk([]byte(sealed), maxCookieBytes) {
		name := cookieName(p.State, len(headers))
		headers = append(headers, v.CookieAt(v.Path(hosted.FederationPath), name, string(part), time.Until(p.Expires)))
	}
	return headers
}

// firstCookies also starts the sign-in's lifetime, and clears the oldest ones where all would be too large together.
func (p pendingSignIn) firstCookies(v *hosted.Visit) []string {
	p.Expires = time.Now().Add(pendingLifetime)
	headers := p.cookies(v)
	size := len(strings.Join(headers, ""))
	for _, cookie := range slices.Backward(v.Cookies()) { // A browser sends the oldest first.
		if !strings.HasPrefix(cookie.Name, cookiePrefix) {
			continue
		}
		if size += len(cookie.Name) + len(cookie.Value); size > maxTotalBytes {
			headers = append(headers, v.CookieAt(v.Path(hosted.FederationPath), cookie.Name, "", 0))
		}
	}
	return headers
}
