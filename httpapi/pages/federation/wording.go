package federation

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"time"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/store/accesslog"
)

var errIssuerFailed = domain.Errorf(domain.CodeUnauthenticated, "the sign-in at the issuer failed")

// failed logs the cause, which is for the operator. An issuer's own words are never shown, as anyone can forge them.
func failed(v *hosted.Visit, issuer tenant.Issuer, cause error) rest.Reply {
	slog.WarnContext(v.Context(), "a sign-in at an issuer failed", "client", v.Tenant, "issuer", issuer.URL, "error", cause)
	attempt := accesslog.Attempt{Tenant: v.Tenant, Method: string(session.MethodFederated), Time: time.Now()}
	accesslog.RecordFailure(v.Context(), attempt, errIssuerFailed)
	return v.Audience().Reply(failedPage(issuer.Name, signInURL(v)))
}

func issuerError(answer url.Values) error {
	return fmt.Errorf("the callback has no code, and the error %.80q: %.300q",
		answer.Get("error"), answer.Get("error_description"))
}

func notSignedIn(status int, reason locale.Key, name, back string) page.Page {
	return page.Page{
		Status: status, Title: "page.issuer.title", Text: []locale.Key{reason}, Values: locale.Values{"issuer": name},
		Links: []page.Link{{Href: back, Label: "page.sign-in.back", Button: true}},
	}
}

func cancelledPage(name, back string) page.Page {
	return notSignedIn(http.StatusForbidden, "page.issuer.cancelled", name, back)
}

func failedPage(name, back string) page.Page {
	return notSignedIn(http.StatusServiceUnavailable, "page.issuer.failed", name, back)
}

// refusalPage explains why someone whom the issuer has signed in is not let in. It returns false for other errors.
func refusalPage(name, back string, err error) (page.Page, bool) {
	switch {
	case errors.Is(err, signin.ErrUnverifiedEmail):
		return notSignedIn(http.StatusConflict, "page.issuer.email-taken", name, back), true
	case errors.Is(err, signin.ErrNoSignUp):
		return notSignedIn(http.StatusForbidden, "page.issuer.no-account", name, back), true
	case errors.Is(err, tenant.ErrIssuerRequired):
		return notSignedIn(http.StatusForbidden, "error.issuer-required", name, back), true
	case err != nil && domain.CodeOf(err) == domain.CodeForbidden:
		return notSignedIn(http.StatusForbidden, "error.forbidden", name, back), true
	}
	return page.Page{}, false
}

// Samples lists the pages with example values.
func Samples() []page.Sample {
	const name = "Google"
	taken, _ := refusalPage(name, "#", signin.ErrUnverifiedEmail)
	unknown, _ := refusalPage(name, "#", signin.ErrNoSignUp)
	required, _ := refusalPage(name, "#", tenant.ErrIssuerRequired)
	return []page.Sample{
		{Name: "issuer-cancelled", Page: cancelledPage(name, "#")},
		{Name: "issuer-failed", Page: failedPage(name, "#")},
		{Name: "issuer-email-taken", Page: taken},
		{Name: "issuer-no-account", Page: unknown},
		{Name: "issuer-required", Page: required},
	}
}
