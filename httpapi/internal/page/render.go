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
}

// view fills the layout.
type view struct {
	Page
	Printer    *locale.Printer
	Name, Logo string
	Style      template.CSS
	Preview    bool
}

// T fails the layout if a text or a value is missing.
func (v view) T(key locale.Key) (string, error) {
	text := v.Printer.Text(key, v.Values)
	return text, v.Printer.Err()
}

// Reply renders a page. It keeps the page's address, which may hold a token, out of Referer headers.
func (a Audience) Reply(p Page) rest.Reply {
	brand := a.Settings.Brand
	colors := brand.Palette()
	style := fmt.Sprintf(":root { --fill: %s; --on-fill: %s; --accent: light-dark(%s, %s); }\n%s",
		colors.Fill, colors.OnFill, colors.OnLight, colors.OnDark, baseStyle)
	v := view{
		Page: p, Printer: a.Settings.Locale(a.Tenant).Printer(a.Languages...),
		Name: a.Settings.Name, Logo: brand.LogoURL, Style: template.CSS(style), Preview: a.Preview,
	}
	if v.Printer.Language() != locale.English {
		v.Detail = ""
	}
	return rest.HTML(cmp.Or(p.Status, http.StatusOK), layout, v).
		With("Content-Security-Policy", a.policy(style)).
		With("Referrer-Policy", "no-referrer").
		With("Content-Language", v.Printer.Language())
}

// policy allows images by the logo's scheme, as its host may redirect to another.
func (a Audience) policy(style string) string {
	hash := sha256.Sum256([]byte(style))
	directives := "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'; "
	if a.Preview {
		directives += "form-action 'none'; frame-ancestors 'self'; base-uri 'none'"
	} else {
		directives += "form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
	}
	if scheme, _, hasLogo := strings.Cut(a.Settings.Brand.LogoURL, ":"); hasLogo {
		directives += "; img-src " + scheme + ":"
	}
	return directives
}
