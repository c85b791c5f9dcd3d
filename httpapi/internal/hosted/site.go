// Package hosted is what the pages under a tenant's issuer share: the flow that says what a sign-in is for,
// the browser's session, and the guards of forms.
package hosted

import (
	"net/http"
	"net/url"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/store/idempotency"
	"github.com/rollbook/rollbook/readapi"
)

// Prefix and a tenant's id make the path of its issuer.
const Prefix = "/oidc/"

// The paths, under the issuer, of the pages that other packages lead to.
const (
	SignInPath  = "/sign-in"
	FactorPath  = "/factor"
	AccountPath = "/account"
	// ConsolePath leads into the console. Only the operators' tenant has it.
	ConsolePath    = "/console"
	FederationPath = "/federation"
)

// CallbackPath returns the path, under a tenant's issuer, that is registered at the outside issuers with a host name.
// Each host has its own, so that one issuer cannot have another's code sent to it (a mix-up attack, RFC 9700).
func CallbackPath(host string) string { return FederationPath + "/callback/" + host }

// Config holds what a Site depends on.
type Config struct {
	Commands    *commands.Services
	Queries     *readapi.Queries
	Auth        *authn.Authenticator
	Idempotency *idempotency.Store
	Master      masterkey.Key
	PublicURL   url.URL
}

// Site serves the hosted pages of all tenants.
type Site struct {
	commands *commands.Services
	queries  *readapi.Queries
	auth     *authn.Authenticator
	replies  *idempotency.Store
	key      seal.Key
	basePath string
}

// New returns a Site.
func New(c Config) *Site {
	return &Site{
		commands: c.Commands, queries: c.Queries, auth: c.Auth, replies: c.Idempotency,
		key: c.Master.Derive(masterkey.SealHostedPages), basePath: c.PublicURL.EscapedPath(),
	}
}

// Path returns the path at which a browser finds what lies under a tenant's issuer.
func (s *Site) Path(tenantID, below string) string {
	return s.basePath + Prefix + url.PathEscape(tenantID) + below
}

// Handler answers a visit. Its error is shown as a page.
type Handler func(*Visit) (rest.Reply, error)

// Get returns the route of a page under the issuer.
func (s *Site) Get(path string, serve Handler) rest.Route {
	return s.route(http.MethodGet, path, serve)
}

// Post returns the route of a form under the issuer. It refuses a form from another site,
// and gives one that is sent twice the same reply twice.
func (s *Site) Post(path string, serve Handler) rest.Route {
	return s.route(http.MethodPost, path, s.once(serve))
}

// Fetch returns the route of a POST by the pages' script, which may be repeated.
func (s *Site) Fetch(path string, serve Handler) rest.Route {
	return s.route(http.MethodPost, path, serve)
}

func (s *Site) route(method, path string, serve Handler) rest.Route {
	handle := func(r *rest.Request) (rest.Reply, error) {
		v, err := s.Visit(r, r.Var("clientId"))
		if err != nil {
			return rest.Reply{}, err
		}
		if !s.auth.IsFromOwnPage(r.Request) {
			return rest.Reply{}, errOtherSite
		}
		if err := v.readFlow(); err != nil {
			return rest.Reply{}, err
		}
		return serve(v)
	}
	return rest.Route{
		Method: method, Path: Prefix + "{clientId}" + path, Handler: rest.HandleRaw(handle),
		Produces: "text/html", NoPosition: true, AnyQuery: true, EnvelopeFor: EnvelopeFor,
	}
}

var errOtherSite = domain.Errorf(domain.CodeForbidden, "this request comes from another site")
