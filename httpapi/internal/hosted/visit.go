package hosted

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// Visit is a browser's request in a tenant. If the browser is signed in, Me and Caller are set.
type Visit struct {
	*rest.Request
	Site     *Site
	Settings tenant.Settings
	// Flow leads to the account page unless the request has one.
	Flow Flow
	// Sent holds the fields of a form. One that cannot be read counts as missing.
	Sent url.Values
}

type visitKey struct{}

// Visit finds a request's tenant and the browser's session. It checks neither where the request comes from nor
// its flow, so it is only for what Get and Post cannot serve.
func (s *Site) Visit(r *rest.Request, tenantID string) (*Visit, error) {
	settings, err := s.queries.Tenants.SignInSettings(r.Context(), tenantID)
	if err != nil {
		return nil, err
	}
	v := &Visit{Request: r, Site: s, Settings: settings, Flow: Flow{Tenant: tenantID, Continue: AccountPath}}
	v.Sent, _ = url.ParseQuery(string(r.Content))
	r.Tenant, r.Request = tenantID, r.WithContext(context.WithValue(r.Context(), visitKey{}, v))
	if r.Me, err = s.Current(r.Request, tenantID); r.Me != nil {
		r.Caller = r.Me.Caller()
	}
	return v, err
}

func (v *Visit) readFlow() error {
	sealed := v.URL.Query().Get(FlowParam)
	if sealed == "" {
		return nil
	}
	flow, err := v.Site.OpenFlow(v.Tenant, sealed)
	if err == nil {
		v.Flow = flow
	}
	return err
}

// Command returns what goes with a command of the signed-in user.
func (v *Visit) Command() command.Request {
	req := authn.PasswordCommand(v.Request)
	req.Languages = v.Flow.Languages
	return req
}

// SignInCommand returns what goes with a command that signs someone in or up, who need not be the present user.
func (v *Visit) SignInCommand() command.Request {
	req := v.Command()
	req.Renewing, req.Caller = req.Caller, domain.Caller{}
	return req
}

// Path returns the path of a page under the issuer.
func (v *Visit) Path(below string) string { return v.Site.Path(v.Tenant, below) }

// Href returns the address of another page of the same flow.
func (v *Visit) Href(path string) string { return v.Site.URL(path, v.Flow) }

// Continue sends the browser to where its flow leads.
func (v *Visit) Continue() rest.Reply { return rest.Redirect(v.Path(v.Flow.Continue)) }

// OffersPasskeys is false where they cannot work, as at an IP address.
func (v *Visit) OffersPasskeys() bool {
	origin := v.Site.auth.PublicOrigin()
	_, err := v.Settings.Site.RelyingParty(origin, origin)
	return err == nil
}

// Audience prefers the languages that the app asked for, then the user's, then the browser's.
func (v *Visit) Audience() page.Audience {
	var chosen []string
	if v.Me != nil {
		chosen = v.Me.Languages()
	}
	return page.Audience{
		Tenant: v.Tenant, Settings: v.Settings, Hosted: true,
		Languages: slices.Concat(v.Flow.Languages, chosen, []string{v.Header.Get("Accept-Language")}),
	}
}

// Show renders a page. Its error is always nil.
func (v *Visit) Show(p page.Page) (rest.Reply, error) { return v.Audience().Reply(p), nil }

// EnvelopeFor shows an error as a page, with as much as is known of who reads it.
func EnvelopeFor(r *rest.Request) rest.Envelope {
	if v, found := r.Context().Value(visitKey{}).(*Visit); found {
		return v.envelope
	}
	return page.Audience{Languages: []string{r.Header.Get("Accept-Language")}}.Envelope
}

// envelope leads back to the sign-in page, if the request came with a flow that is still good.
func (v *Visit) envelope(status int, e *domain.Error) rest.Reply {
	p := page.ForError(status, e)
	if !v.Flow.Expires.IsZero() {
		p.Links = []page.Link{{Href: v.Href(SignInPath), Label: "page.sign-in.back"}}
	}
	return v.Audience().Reply(p)
}

// Cookie returns the Set-Cookie header of a cookie that only the tenant's pages get. An empty value clears it.
func (v *Visit) Cookie(name, value string, lifetime time.Duration) string {
	return v.CookieAt(v.Path(""), name, value, lifetime)
}

// CookieAt is Cookie for the pages under a path.
func (v *Visit) CookieAt(path, name, value string, lifetime time.Duration) string {
	return v.Site.auth.Cookie(v.Request, path, name, value, lifetime)
}

// CookieValue is empty for a cookie that the browser did not send.
func CookieValue(r *http.Request, name string) string {
	cookie, err := r.Cookie(name)
	if err != nil {
		return ""
	}
	return cookie.Value
}

// WithCookies returns a reply with further Set-Cookie headers.
func WithCookies(reply rest.Reply, cookies ...string) rest.Reply {
	if reply.Header == nil {
		reply.Header = http.Header{}
	}
	reply.Header["Set-Cookie"] = append(reply.Header["Set-Cookie"], cookies...)
	return reply
}
