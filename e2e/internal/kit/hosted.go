package kit

import (
	"html"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// Browser uses a tenant's hosted pages over plain HTTP. It keeps cookies and follows redirects.
type Browser struct {
	tn     Tenant
	Jar    http.CookieJar
	Header http.Header
	// Instance is the one that gets the requests.
	Instance int
}

// HostedPage is where a request of a Browser has led.
type HostedPage struct {
	Page
	URL     *url.URL
	browser Browser
}

// HostedForm is a form that has been filled in.
type HostedForm struct {
	Action string
	Values url.Values
}

// NewBrowser returns a browser with no cookies.
func (tn Tenant) NewBrowser() Browser {
	jar, _ := cookiejar.New(nil) // It has no options that could fail.
	return Browser{tn: tn, Jar: jar, Header: http.Header{}}
}

// Open loads a URL, or a path under the tenant's issuer.
func (b Browser) Open(address string) HostedPage {
	b.tn.T.Helper()
	return b.do("GET", address, nil)
}

// Send posts a form.
func (b Browser) Send(f HostedForm) HostedPage {
	b.tn.T.Helper()
	return b.do("POST", f.Action, f.Values)
}

// SignIn sends a password from the sign-in page.
func (b Browser) SignIn(login, password string) HostedPage {
	b.tn.T.Helper()
	return b.Open("/sign-in").Submit("Sign in", "login", login, "password", password)
}

func (b Browser) do(method, address string, form url.Values) HostedPage {
	t, server := b.tn.T, b.tn.Site.Instance(b.Instance)
	t.Helper()
	target, err := url.Parse(address)
	if err != nil {
		t.Fatal(err)
	}
	if !target.IsAbs() {
		target.Path = "/oidc/" + b.tn.ID + target.Path
	}
	origin := target.Scheme + "://" + target.Host
	if !target.IsAbs() || slices.ContainsFunc(b.tn.Site.Instances, func(i *rig.Instance) bool { return i.URL() == origin }) {
		origin = server.URL()
	}
	request, err := http.NewRequestWithContext(t.Context(), method, origin+target.RequestURI(), strings.NewReader(form.Encode()))
	if err != nil {
		t.Fatal(err)
	}
	request.Header = b.Header.Clone()
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := (&http.Client{Transport: server.Transport(), Jar: b.Jar}).Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	p := Page{t: t, Request: method + " " + target.Path, HTML: string(body), Status: response.StatusCode, Header: response.Header}
	return HostedPage{Page: p, URL: response.Request.URL, browser: b}
}

var (
	formElement = regexp.MustCompile(`(?s)<form([^>]*)>.*?</form>`)
	formAction  = regexp.MustCompile(` action="([^"]*)"`)
	namedValue  = regexp.MustCompile(`<input[^>]* name="([^"]+)"[^>]* value="([^"]*)"`)
)

// Form fills in the first form that has a button, given names and values in turn.
func (p HostedPage) Form(button string, pairs ...string) HostedForm {
	p.t.Helper()
	for _, form := range formElement.FindAllStringSubmatch(p.HTML, -1) {
		if !strings.Contains(html.UnescapeString(form[0]), ">"+button+"</button>") {
			continue
		}
		f := HostedForm{Action: p.URL.String(), Values: url.Values{}}
		if action := formAction.FindStringSubmatch(form[1]); action != nil {
			f.Action = p.resolve(html.UnescapeString(action[1]))
		}
		for _, input := range namedValue.FindAllStringSubmatch(form[0], -1) {
			f.Values.Set(input[1], html.UnescapeString(input[2]))
		}
		for pair := range slices.Chunk(pairs, 2) {
			f.Values.Set(pair[0], pair[1])
		}
		return f
	}
	p.t.Fatalf("%s has no button %q: %.500s", p.URL.Path, button, p.Text())
	return HostedForm{}
}

// Submit fills in a form and sends it.
func (p HostedPage) Submit(button string, pairs ...string) HostedPage {
	p.t.Helper()
	return p.browser.Send(p.Form(button, pairs...))
}

// Follow opens the link with a text.
func (p HostedPage) Follow(text string) HostedPage {
	p.t.Helper()
	found := p.All(`href="([^"]*)">` + regexp.QuoteMeta(text) + `</a>`)
	if len(found) == 0 {
		p.t.Fatalf("%s has no link %q: %.500s", p.URL.Path, text, p.Text())
	}
	return p.browser.Open(p.resolve(found[0]))
}

// At stops the test unless the browser has arrived at a path under the issuer.
func (p HostedPage) At(path string) HostedPage {
	p.t.Helper()
	if p.URL.Path != "/oidc/"+p.browser.tn.ID+path {
		p.t.Fatalf("%s led to %s, want %s: %d %.500s", p.Request, p.URL.Path, path, p.Status, p.Text())
	}
	return p
}

// Shows checks the page's status, and that its text contains each phrase.
func (p HostedPage) Shows(status int, phrases ...string) HostedPage {
	p.t.Helper()
	p.Want(status).Says(phrases...)
	return p
}

func (p HostedPage) resolve(reference string) string {
	target, err := p.URL.Parse(reference)
	if err != nil {
		p.t.Fatal(err)
	}
	return target.String()
}
