package console

import (
	"html/template"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// templates holds a set for each file in templates/pages, by that file's name. Each set starts at the layout.
var templates = sync.OnceValue(func() map[string]*template.Template {
	shared := template.Must(template.New("layout.html").Funcs(formats).ParseFS(embedded, "templates/*.html"))
	names, _ := fs.Glob(embedded, "templates/pages/*.html") // The files are part of the binary.
	sets := map[string]*template.Template{}
	for _, name := range names {
		pageName := strings.TrimSuffix(path.Base(name), ".html")
		sets[pageName] = template.Must(template.Must(shared.Clone()).ParseFS(embedded, name))
	}
	return sets
})

// page is what a template gets: the frame around every page, and its own view as V.
type page[V any] struct {
	frame
	V V
}

// render returns a page in its frame.
func render[V any](r *rest.Request, name string, h head, view V) rest.Reply {
	reply := rest.HTML(http.StatusOK, templates()[name], page[V]{newFrame(r, h), view})
	if r.Tenant != "" && r.Tenant != rememberedTenant(r) {
		last := http.Cookie{
			Name: tenantCookie, Value: r.Tenant, Path: r.BasePath + Prefix,
			HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: r.HTTPS,
		}
		return reply.With("Set-Cookie", last.String())
	}
	return reply
}

func withStatus(reply rest.Reply, status int) rest.Reply {
	reply.Status = status
	return reply
}

// done ends a write: unless that failed, it leads to a page that shows a notice.
func done(to string, n notice, err error) (rest.Reply, error) {
	return rest.Redirect(to + "?done=" + string(n)), err
}

// href returns the path of a page of the request's tenant.
func href(r *rest.Request, steps ...string) string { return tenantHref(r, r.Tenant, steps...) }

func tenantHref(r *rest.Request, tenantID string, steps ...string) string {
	to := r.BasePath + tenantsPath + "/" + url.PathEscape(tenantID)
	for _, step := range steps {
		to += "/" + url.PathEscape(step)
	}
	return to
}

// amended returns the request's own address with parameters, given as names and values, replaced. An empty value
// removes one.
func amended(r *rest.Request, pairs ...string) string {
	query := r.URL.Query()
	query.Del("done")
	for pair := range slices.Chunk(pairs, 2) {
		if query.Del(pair[0]); pair[1] != "" {
			query.Set(pair[0], pair[1])
		}
	}
	return r.BasePath + (&url.URL{Path: r.URL.Path, RawQuery: query.Encode()}).String()
}

// sentForm reads a POST. A field that cannot be read refuses the whole, as it would otherwise count as left alone.
func sentForm(r *rest.Request) (url.Values, error) {
	values, err := url.ParseQuery(string(r.Content))
	if err != nil {
		return nil, domain.Invalid("form", "is not validly percent-encoded")
	}
	return values, nil
}
