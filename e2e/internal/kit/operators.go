package kit

import (
	"regexp"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/e2e/internal/api"
)

// Operator is a named operator of the installation that a tenant is in.
type Operator struct {
	ID, Email string
	// Browser has the cookies of their hosted pages.
	Browser Browser
	tn      Tenant
}

// Operators returns a client of the admin API's operators.
func (tn Tenant) Operators() api.Client { return tn.Admin().Under("/admin/v1/operators") }

// AddOperator adds an operator, given the request's body.
func (tn Tenant) AddOperator(body string) Operator {
	tn.T.Helper()
	added := tn.Operators().Post("", body).Want(201)
	pages := tn
	pages.ID = domain.OperatorsTenant
	return Operator{ID: added.Text("operatorId"), Email: added.Text("email"), Browser: pages.NewBrowser(), tn: tn}
}

// SignedInOperator adds an operator with a role, in some tenants or all, and takes them through their first sign-in.
func (tn Tenant) SignedInOperator(role string, tenants ...string) (Operator, ConsoleClient) {
	tn.T.Helper()
	o := tn.AddOperator(api.JSON(map[string]any{"email": NewEmail(), "name": "Olga " + role, "role": role, "clients": tenants}))
	return o, o.Enrol(o.ChoosePassword().Submit("Sign in", "password", Password))
}

var buttonText = regexp.MustCompile(`>([^<>]+)</button>`)

func (p HostedPage) submitFirst(pairs ...string) HostedPage {
	p.t.Helper()
	button := buttonText.FindStringSubmatch(p.HTML)
	if button == nil {
		p.t.Fatalf("%s has no button: %.500s", p.URL.Path, p.Text())
	}
	return p.Submit(button[1], pairs...)
}

// ChoosePassword uses the mailed link, which leads to the sign-in page.
func (o Operator) ChoosePassword() HostedPage {
	o.tn.T.Helper()
	link, _ := LinkIn(o.tn.LastMail(o.Email))
	return o.Browser.Open(link).submitFirst("password", Password).At("/sign-in")
}

// Enrol sets up an authenticator app from the page that asks for a factor, and goes on into the console.
func (o Operator) Enrol(factor HostedPage) ConsoleClient {
	o.tn.T.Helper()
	setUp := factor.At("/factor").submitFirst()
	secret := setUp.All(`<li[^>]*>(?:<code>)?([A-Z2-7 ]{16,})<`)
	if len(secret) == 0 {
		o.tn.T.Fatalf("the page shows no key: %.500s", setUp.Text())
	}
	setUp.submitFirst("code", Authenticator{Tn: o.tn, Secret: strings.ReplaceAll(secret[0], " ", "")}.Code(0)).Shows(200, "recovery codes")
	return o.Console()
}

// Console passes the console's entrance, and returns a client with whatever cookie that gave.
func (o Operator) Console() ConsoleClient {
	o.tn.T.Helper()
	arrived := o.Browser.Open("/console").URL
	arrived.Path = "/console"
	for _, cookie := range o.Browser.Jar.Cookies(arrived) {
		if cookie.Name == "console" {
			return o.tn.ConsoleVisitor().With("Cookie", cookie.String())
		}
	}
	return o.tn.ConsoleVisitor()
}
