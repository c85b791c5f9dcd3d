package kit

import (
	"html"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// OnInstance returns a client with the same cookie at another instance.
func (o ConsoleClient) OnInstance(n int) ConsoleClient {
	o.tn.Site = &rig.Installation{Instances: []*rig.Instance{o.tn.Site.Instance(n)}}
	return o
}

// ConsoleClient uses a tenant's console over plain HTTP. A path that does not start with /console is below the tenant's overview.
type ConsoleClient struct {
	tn     Tenant
	Header http.Header
}

// Page is a reply of the console's.
type Page struct {
	t             *testing.T
	Request, HTML string
	Status        int
	Header        http.Header
}

// ConsoleVisitor returns a client of the console that is not signed in.
func (tn Tenant) ConsoleVisitor() ConsoleClient { return ConsoleClient{tn, http.Header{}} }

// SignInToConsole signs in with the admin key or a secret of the tenant.
func (tn Tenant) SignInToConsole(key string) ConsoleClient {
	tn.T.Helper()
	cookie, _, _ := strings.Cut(tn.ConsoleVisitor().Post("/console", "clientId", tn.ID, "key", key).Want(303).Header.Get("Set-Cookie"), ";")
	return tn.ConsoleVisitor().With("Cookie", cookie)
}

// With returns a client that also sends a header.
func (o ConsoleClient) With(name, value string) ConsoleClient {
	o.Header = o.Header.Clone()
	o.Header.Set(name, value)
	return o
}

// Get loads a page, and follows no redirect.
func (o ConsoleClient) Get(path string) Page { o.tn.T.Helper(); return o.Send("GET", path) }

// Post sends a form, given names and values in turn.
func (o ConsoleClient) Post(path string, pairs ...string) Page {
	o.tn.T.Helper()
	return o.Send("POST", path, pairs...)
}

var storedDigest = regexp.MustCompile(`name="(was\.[^"]+)" value="(\w+)"`)

// Open loads a form, and returns a function that sends it with some fields filled in.
func (o ConsoleClient) Open(path string) func(pairs ...string) Page {
	o.tn.T.Helper()
	var hidden []string
	for _, match := range storedDigest.FindAllStringSubmatch(o.Get(path).Want(200).HTML, -1) {
		hidden = append(hidden, match[1:]...)
	}
	return func(pairs ...string) Page { o.tn.T.Helper(); return o.Post(path, slices.Concat(hidden, pairs)...) }
}

// Submit sends a form that must be accepted, and returns the page that it leads to.
func (o ConsoleClient) Submit(path string, pairs ...string) Page {
	o.tn.T.Helper()
	return o.Get(o.Open(path)(pairs...).Want(303).Header.Get("Location")).Want(200)
}

// Send holds every reply to the content security policy.
func (o ConsoleClient) Send(method, path string, pairs ...string) Page {
	t, server, values := o.tn.T, o.tn.Site.Instance(0), url.Values{}
	t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		values.Set(pair[0], pair[1])
	}
	if !strings.HasPrefix(path, "/console") {
		path = "/console/tenants/" + o.tn.ID + path
	}
	request, err := http.NewRequestWithContext(t.Context(), method, server.URL()+path, strings.NewReader(values.Encode()))
	if err != nil {
		t.Fatal(err)
	}
	request.Header = o.With("Content-Type", "application/x-www-form-urlencoded").Header
	response, err := server.Transport().RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	if policy := response.Header.Get("Content-Security-Policy"); policy != "sandbox" &&
		(!strings.HasPrefix(policy, "default-src 'none';") || strings.Contains(policy, "unsafe")) {
		t.Errorf("%s %s has the policy %q", method, path, policy)
	}
	return Page{t: t, Request: method + " " + path, HTML: string(body), Status: response.StatusCode, Header: response.Header}
}

var markup = regexp.MustCompile(`(?s)^.*<main[^>]*>|<[^>]*>`)

// Text returns what the page says beside its menu.
func (s Page) Text() string {
	return strings.Join(strings.Fields(html.UnescapeString(markup.ReplaceAllString(strings.ReplaceAll(s.HTML, "<wbr>", ""), " "))), " ")
}

// Want stops the test unless the page has the status.
func (s Page) Want(status int) Page {
	s.t.Helper()
	if s.Status != status {
		s.t.Fatalf("%s gave %d, want %d: %.500s", s.Request, s.Status, status, s.Text())
	}
	return s
}

// Says checks that the page's text contains each phrase.
func (s Page) Says(phrases ...string) Page {
	s.t.Helper()
	Mentions(s.t, s.Text(), phrases...)
	return s
}

// All returns what a pattern's group matches in the HTML.
func (s Page) All(pattern string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(s.HTML, -1) {
		found = append(found, html.UnescapeString(match[1]))
	}
	return found
}
