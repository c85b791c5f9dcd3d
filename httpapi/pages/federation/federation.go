// Package federation signs a browser in at an outside issuer, by the code flow with Rollbook as the relying party.
package federation

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/internal/token/oidc"
	"github.com/rollbook/rollbook/readmodel/tenantmodel"
)

const startPath = hosted.FederationPath + "/start"

// API serves the way to an issuer, and the way back.
type API struct {
	Commands *commands.Services
	Auth     *authn.Authenticator
	Site     *hosted.Site
	// IssuerURL is the address of each tenant's own issuer, up to its id.
	IssuerURL string
}

// Routes lists the routes.
func (a API) Routes() []rest.Route {
	callback := hosted.CallbackPath("{host}")
	posted := a.Site.Get(callback, nil)
	posted.Method, posted.Handler = http.MethodPost, rest.HandleRaw(a.repeatAsGet)
	return []rest.Route{a.Site.Get(startPath, a.start), a.Site.Get(callback, a.callback), posted}
}

// StartURL returns the address that leads a visit's flow to an issuer.
func StartURL(v *hosted.Visit, issuer tenant.Issuer) string {
	return v.Href(startPath) + "&issuer=" + url.QueryEscape(issuer.Name)
}

func (a API) start(v *hosted.Visit) (rest.Reply, error) {
	name, buttons := v.URL.Query().Get("issuer"), v.Settings.Trust.Buttons()
	i := slices.IndexFunc(buttons, func(issuer tenant.Issuer) bool { return issuer.Name == name })
	if i < 0 {
		return toSignIn(v), nil
	}
	return a.leadTo(v, buttons[i]), nil
}

func (a API) leadTo(v *hosted.Visit, issuer tenant.Issuer) rest.Reply {
	p := pendingSignIn{Authorization: oidc.NewAuthorization(), Issuer: issuer.URL, Audience: issuer.Audience, Flow: v.Flow}
	hints := oidc.Hints{Again: v.Flow.Again, After: v.Flow.After, Language: strings.Join(v.Flow.Languages, " ")}
	if strings.Contains(v.Flow.LoginHint, "@") { // A username means nothing to another issuer.
		hints.Login = v.Flow.LoginHint
	}
	location, err := a.Auth.AuthorizationURL(v.Context(), a.client(v, issuer), p.Authorization, hints)
	if err != nil {
		return failed(v, issuer, err)
	}
	return hosted.WithCookies(rest.Redirect(location), p.firstCookies(v)...)
}

func (a API) client(v *hosted.Visit, issuer tenant.Issuer) oidc.Client {
	return oidc.Client{
		Issuer: tenantmodel.AsOIDC(issuer), Apple: oidc.AppleKey(issuer.Apple),
		RedirectURL: a.IssuerURL + v.Tenant + hosted.CallbackPath(issuer.Host()),
	}
}

// repeatAsGet takes a callback that is posted, as Apple's is. A POST from another site has none of our cookies,
// and the GET that follows it has.
func (a API) repeatAsGet(r *rest.Request) (rest.Reply, error) {
	sent, _ := url.ParseQuery(string(r.Content)) // A field that cannot be read counts as missing.
	query := url.Values{}
	for _, name := range []string{"state", "code", "iss", "error"} {
		if sent.Has(name) {
			query.Set(name, sent.Get(name))
		}
	}
	if name := oidc.AppleName(sent.Get("user")); name != "" {
		query.Set("name", name)
	}
	path := a.Site.Path(r.Var("clientId"), hosted.CallbackPath(url.PathEscape(r.Var("host"))))
	return rest.Redirect(path + "?" + query.Encode()), nil
}

func (a API) callback(v *hosted.Visit) (rest.Reply, error) {
	answer := v.URL.Query()
	p, found := pendingOf(v, answer.Get("state"))
	if !found {
		return rest.Reply{}, page.ErrLapsed
	}
	v.Flow, v.Flow.Tenant = p.Flow, v.Tenant
	buttons := v.Settings.Trust.Buttons()
	i := slices.IndexFunc(buttons, func(b tenant.Issuer) bool { return b.URL == p.Issuer && b.Audience == p.Audience })
	switch problem := answer.Get("error"); {
	case i < 0, p.Done:
		return toSignIn(v), nil
	case buttons[i].Host() != v.Var("host"):
		return failed(v, buttons[i], errors.New("the callback came to the address of another issuer")), nil
	case oidc.IsCancellation(problem):
		return v.Show(cancelledPage(buttons[i].Name, signInURL(v)))
	case problem != "" || answer.Get("code") == "":
		return failed(v, buttons[i], issuerError(answer)), nil
	}
	p.Done = true
	reply, err := a.signIn(v, buttons[i], p.Authorization)
	return hosted.WithCookies(reply, p.cookies(v)...), err
}

var errNoIdentity = domain.Errorf(domain.CodeUnauthenticated, "the issuer's code gave no valid identity")

func (a API) signIn(v *hosted.Visit, issuer tenant.Issuer, sent oidc.Authorization) (_ rest.Reply, err error) {
	answer, client := v.URL.Query(), a.client(v, issuer)
	if client.Secret, err = a.Commands.Tenants.OpenIssuerSecret(v.Tenant, issuer); err != nil {
		return rest.Reply{}, err
	}
	identity, err := a.Auth.ExchangeCode(v.Context(), v.Settings.Trust, client, sent, answer.Get("code"), answer.Get("iss"))
	if err != nil {
		attempt := accesslog.Attempt{Tenant: v.Tenant, Method: string(session.MethodFederated), Time: time.Now()}
		accesslog.RecordFailure(v.Context(), attempt, errNoIdentity)
		return failed(v, issuer, err), nil
	}
	if issuer.IsApple() {
		identity.Name = cmp.Or(identity.Name, answer.Get("name"))
	}
	// An issuer counts in whole seconds, so a sign-in in the second of the request is taken to follow it.
	switch after := v.Flow.After; {
	case identity.AuthTime.Before(after.Truncate(time.Second)):
		return a.askAgain(v, issuer), nil
	case identity.AuthTime.Before(after):
		identity.AuthTime = after.Add(time.Microsecond) // The read model drops the nanoseconds.
	}
	reply, err := v.Finish(a.Commands.SignIn.WithIssuer(v.Context(), v.SignInCommand(), identity))
	if errors.Is(err, session.ErrOver) { // The user has been signed out everywhere since they signed in at the issuer.
		return a.askAgain(v, issuer), nil
	}
	if p, ok := refusalPage(issuer.Name, signInURL(v), err); ok {
		return v.Show(p)
	}
	return reply, err
}

// askAgain answers a sign-in at the issuer that is too old. It asks for a new one, unless it already has.
func (a API) askAgain(v *hosted.Visit, issuer tenant.Issuer) rest.Reply {
	if v.Flow.Again {
		return failed(v, issuer, errors.New("its auth_time is too early, although a new sign-in was asked for"))
	}
	v.Flow.Again = true
	return a.leadTo(v, issuer)
}

// signInURL leaves out the login hint, which would lead straight back to the issuer.
func signInURL(v *hosted.Visit) string {
	flow := v.Flow
	flow.LoginHint = ""
	return v.Site.SignInURL(flow)
}

func toSignIn(v *hosted.Visit) rest.Reply { return rest.Redirect(signInURL(v)) }
