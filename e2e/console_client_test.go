package e2e

import (
	"html"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// operator uses a tenant's console over plain HTTP. A path that does not start with /console is below the tenant's overview.
type operator struct {
	tn     tenant
	header http.Header
}

// screen is a reply of the console's.
type screen struct {
	t             *testing.T
	request, html string
	status        int
	header        http.Header
}

func (tn tenant) stranger() operator { return operator{tn, http.Header{}} }

func (tn tenant) signInWith(key string) operator {
	tn.t.Helper()
	cookie, _, _ := strings.Cut(tn.stranger().post("/console", "clientId", tn.id, "key", key).want(303).header.Get("Set-Cookie"), ";")
	return tn.stranger().with("Cookie", cookie)
}

func (o operator) with(name, value string) operator {
	o.header = o.header.Clone()
	o.header.Set(name, value)
	return o
}

func (o operator) get(path string) screen { o.tn.t.Helper(); return o.send("GET", path) }

func (o operator) post(path string, pairs ...string) screen {
	o.tn.t.Helper()
	return o.send("POST", path, pairs...)
}

var storedDigest = regexp.MustCompile(`name="(was\.[^"]+)" value="(\w+)"`)

// open loads a form, and returns a function that sends it with some fields filled in.
func (o operator) open(path string) func(pairs ...string) screen {
	o.tn.t.Helper()
	var hidden []string
	for _, match := range storedDigest.FindAllStringSubmatch(o.get(path).want(200).html, -1) {
		hidden = append(hidden, match[1:]...)
	}
	return func(pairs ...string) screen { o.tn.t.Helper(); return o.post(path, slices.Concat(hidden, pairs)...) }
}

// submit sends a form that must be accepted, and returns the page that it leads to.
func (o operator) submit(path string, pairs ...string) screen {
	o.tn.t.Helper()
	return o.get(o.open(path)(pairs...).want(303).header.Get("Location")).want(200)
}

// send holds every reply to the content security policy.
func (o operator) send(method, path string, pairs ...string) screen {
	t, server, values := o.tn.t, o.tn.site.Instance(0), url.Values{}
	t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		values.Set(pair[0], pair[1])
	}
	if !strings.HasPrefix(path, "/console") {
		path = "/console/tenants/" + o.tn.id + path
	}
	request, err := http.NewRequestWithContext(t.Context(), method, server.URL()+path, strings.NewReader(values.Encode()))
	if err != nil {
		t.Fatal(err)
	}
	request.Header = o.with("Content-Type", "application/x-www-form-urlencoded").header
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
	return screen{t: t, request: method + " " + path, html: string(body), status: response.StatusCode, header: response.Header}
}

var markup = regexp.MustCompile(`(?s)^.*<main[^>]*>|<[^>]*>`)

// text returns what the page says beside its menu.
func (s screen) text() string {
	return strings.Join(strings.Fields(html.UnescapeString(markup.ReplaceAllString(strings.ReplaceAll(s.html, "<wbr>", ""), " "))), " ")
}

func (s screen) want(status int) screen {
	s.t.Helper()
	if s.status != status {
		s.t.Fatalf("%s gave %d, want %d: %.500s", s.request, s.status, status, s.text())
	}
	return s
}

func (s screen) says(phrases ...string) screen {
	s.t.Helper()
	mentions(s.t, s.text(), phrases...)
	return s
}

// all returns what a pattern's group matches in the HTML.
func (s screen) all(pattern string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(s.html, -1) {
		found = append(found, html.UnescapeString(match[1]))
	}
	return found
}
