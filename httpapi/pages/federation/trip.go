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
	// tripLifetime leaves time to reset a password at the issuer.
	tripLifetime = 30 * time.Minute
	// A browser drops a cookie of over 4 KiB, and many proxies refuse a header of over 8 KiB.
	maxCookieBytes = 3800
	maxTotalBytes  = 6000
)

// trip is one visit to an issuer. It waits in cookies that are named for its state, which binds it to the browser,
// gives each tab its own, and keeps the flow out of the issuer's address.
type trip struct {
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

// tripOf returns the browser's trip with a state.
func tripOf(v *hosted.Visit, state string) (trip, bool) {
	var sealed strings.Builder
	for part := 0; ; part++ {
		value := hosted.CookieValue(v.Request.Request, cookieName(state, part))
		if value == "" {
			break
		}
		sealed.WriteString(value)
	}
	t, ok := hosted.Open[trip](v.Site, cookiePrefix, v.Tenant, sealed.String())
	return t, ok && t.State == state && time.Now().Before(t.Expires)
}

// cookies returns the Set-Cookie headers that store the trip.
func (t trip) cookies(v *hosted.Visit) (headers []string) {
	sealed := hosted.Seal(v.Site, cookiePrefix, v.Tenant, t)
	for part := range slices.Chunk([]byte(sealed), maxCookieBytes) {
		name := cookieName(t.State, len(headers))
		headers = append(headers, v.CookieAt(v.Path(hosted.FederationPath), name, string(part), time.Until(t.Expires)))
	}
	return headers
}

// firstCookies also starts the trip's lifetime, and clears the oldest trips where all would be too large together.
func (t trip) firstCookies(v *hosted.Visit) []string {
	t.Expires = time.Now().Add(tripLifetime)
	headers := t.cookies(v)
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
