package page

import (
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"net/http"
	"strings"

	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

var (
	//go:embed page.html
	layoutSource string
	//go:embed page.css
	baseStyle string
	//go:embed passkey.js
	passkeyScript string

	layout = template.Must(template.New("page").Parse(layoutSource))
)

// Audience says whose page it is and who reads it. Without a tenant, a page has no brand.
type Audience struct {
	Tenant   string
	Settings tenant.Settings
	// Languages holds the user's own choices and then the Accept-Language header, as far as they are known.
	Languages []string
	// Preview lets the console frame the page, and keeps its form from being sent or taking the focus.
	Preview bool
	// Hosted marks a page whose forms may lead on to an app.
	Hosted bool
}

// Reply renders a page. It keeps the page's address, which may hold a token, out of Referer headers.
func (a Audience) Reply(p Page) rest.Reply {
	brand := a.Settings.Brand
	colors := brand.Palette()
	style := fmt.Sprintf(":root { --fill: %s; --on-fill: %s; --accent: light-dark(%s, %s); }\n%s",
		colors.Fill, colors.OnFill, colors.OnLight, colors.OnDark, baseStyle)
	printer := a.Settings.Locale(a.Tenant).Printer(a.Languages...)
	v := view{
		Page: p, scope: scope{Printer: printer, values: p.Values, audience: &a, forms: new(int)},
		Name: a.Settings.Name, Logo: brand.LogoURL, Style: template.CSS(style),
	}
	if printer.Language() != locale.English {
		v.Detail = ""
	}
	if p.usesPasskeys() && !a.Preview {
		v.Script = template.JS(passkeyScript)
	}
	referrer := "no-referrer"
	if a.Hosted {
		referrer = "strict-origin" // Without a referrer, a form has no Origin either, which its guard may need.
	}
	return rest.HTML(cmp.Or(p.Status, http.StatusOK), layout, v).
		With("Content-Security-Policy", a.policy(v)).
		With("Referrer-Policy", referrer).
		With("Content-Language", printer.Language())
}

// policy allows images by the logo's scheme, as its host may redirect to another.
func (a Audience) policy(v view) string {
	directives := []string{"default-src 'none'", "style-src " + HashSource(string(v.Style))}
	switch {
	case a.Preview:
		directives = append(directives, "form-action 'none'", "frame-ancestors 'self'")
	case a.Hosted:
		// Browsers apply form-action to every redirect after a form, and an app may redirect anywhere.
		directives = append(directives, "frame-ancestors 'none'")
	default:
		directives = append(directives, "form-action 'self'", "frame-ancestors 'none'")
	}
	directives = append(directives, "base-uri 'none'")
	if v.Script != "" {
		directives = append(directives, "script-src "+HashSource(string(v.Script)), "connect-src 'self'")
	}
	var images string
	if scheme, _, hasLogo := strings.Cut(v.Logo, ":"); hasLogo {
		images = " " + scheme + ":"
	}
	if v.QR != "" {
		images += " data:"
	}
	if images != "" {
		directives = append(directives, "img-src"+images)
	}
	return strings.Join(directives, "; ")
}

// HashSource allows an inline style or script in a content security policy.
func HashSource(text string) string {
	hash := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
}
