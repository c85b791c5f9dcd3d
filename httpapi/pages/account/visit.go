package account

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/timezone"
	"github.com/rollbook/rollbook/readapi/users"
)

// The query parameters, and the hidden field that says whom a form was shown to.
const (
	idParam     = "id"
	emailParam  = "email"
	noticeParam = "notice"
	userField   = "user"
)

// visit is a signed-in user's request.
type visit struct {
	*hosted.Visit
	pages
}

// pages makes one user's pages. It does no I/O, so that Samples can use it.
type pages struct {
	// root is the path of the issuer.
	root     string
	me       users.Person
	settings tenant.Settings
}

func text(sentences ...locale.Key) []locale.Key { return sentences }

func (p pages) login() string { return cmp.Or(string(p.me.Email), string(p.me.Username)) }

func (p pages) link(path string, label locale.Key) page.Link {
	return page.Link{Href: p.root + path, Label: label}
}

func (p pages) form(button locale.Key, fields ...page.Field) *page.Form {
	return &page.Form{Hidden: map[string]string{userField: p.me.ID}, Fields: fields, Button: button}
}

// button returns a form that is only a button, and is posted to another path.
func (p pages) button(path string, label locale.Key, style page.ButtonStyle) page.Form {
	form := p.form(label)
	form.Action, form.Style = p.root+path, style
	return *form
}

// formPage returns a page for a form, with a way back.
func (p pages) formPage(title locale.Key, form *page.Form, sentences ...locale.Key) page.Page {
	return page.Page{Title: title, Text: sentences, Form: form, Links: []page.Link{p.link(overviewPath, "account.back")}}
}

// loginField tells the reader, and their password manager, which account a form is for.
func (p pages) loginField() page.Field {
	return page.Field{
		Name: "username", Label: "account.login", Value: cmp.Or(p.login(), p.me.ID), Autocomplete: "username", ReadOnly: true,
	}
}

// formatTime uses the user's time zone, and a form that reads the same in every language.
func (p pages) formatTime(t time.Time) string {
	zone, err := timezone.Load(p.me.Preferences.Timezone)
	if err != nil {
		zone = time.UTC
	}
	return t.In(zone).Format("2006-01-02 15:04 MST")
}

func withParam(path, name, value string) string {
	return path + "?" + name + "=" + url.QueryEscape(value)
}

// done leads to the overview, which says what has happened.
func (v visit) done(notice locale.Key) (rest.Reply, error) {
	return v.redirect(withParam(overviewPath, noticeParam, string(notice)))
}

func (v visit) redirect(path string) (rest.Reply, error) { return rest.Redirect(v.Path(path)), nil }

// conclude answers a form with the result of its command.
func (v visit) conclude(form page.Page, err error, notice locale.Key) (rest.Reply, error) {
	if err != nil {
		return v.refuse(form, err)
	}
	return v.done(notice)
}

// refusals are what a user can run into and mend. One with no field is about the whole page.
var refusals = []struct {
	err   error
	field string
	text  locale.Key
}{
	{user.ErrBadPassword, "current", "error.password.wrong"},
	{user.ErrSameEmail, "email", "account.email.same"},
	{user.ErrBadMailedCode, "code", "page.code.wrong"},
	{user.ErrBadCode, "code", "page.factor.wrong"},
	{user.ErrEmailTaken, "", "error.email-taken"},
	{user.ErrUnverifiedEnrol, "", "account.factors.unverified"},
	{user.ErrPasswordUnconfirmed, "", "account.factors.unconfirmed"},
	{user.ErrTooManyFactors, "", "account.factors.too-many"},
	{user.ErrLastFactor, "", "account.factors.last"},
	{account.ErrLastOwner, "", "account.organisations.last-owner"},
	{user.ErrCannotDeleteNow, "", "account.delete.not-now"},
	{signin.ErrNoSelfService, "", "account.no-self-service"},
}

// refuse shows a form again, with what was typed and why a command refused it. It returns any other error.
func (v visit) refuse(form page.Page, err error) (rest.Reply, error) {
	form = withTyped(form, v.Sent)
	for _, known := range refusals {
		switch {
		case !errors.Is(err, known.err):
		case known.field != "":
			return v.Show(form.Refusing(known.field, known.text))
		default:
			form.Status, form.Alert, form.Text, form.Form = rest.Status(domain.CodeOf(err)), known.text, nil, nil
			return v.Show(form)
		}
	}
	if domain.CodeOf(err) != domain.CodeThrottled {
		return rest.Reply{}, err
	}
	form.Status, form.Alert = http.StatusTooManyRequests, "error.throttled"
	return v.Show(form)
}

// withTyped fills a page's form with what was sent, except for passwords.
func withTyped(p page.Page, sent url.Values) page.Page {
	form := *p.Form
	form.Fields = slices.Clone(form.Fields)
	for i, field := range form.Fields {
		if sent.Has(field.Name) && field.Type != "password" && !field.ReadOnly {
			form.Fields[i].Value = sent.Get(field.Name)
		}
	}
	p.Form = &form
	return p
}

// editor reads the changes that were made in a form, and marks in its page the fields that it cannot read.
type editor struct {
	page page.Page
	sent url.Values
	// shown is the form as it is with the stored values.
	shown *page.Form
}

func (v visit) editor(form page.Page) *editor {
	return &editor{page: withTyped(form, v.Sent), sent: v.Sent, shown: form.Form}
}

func (e *editor) refused() bool { return e.page.Status != 0 }

// edited gives no change for a field that is missing or has its stored value.
func edited[T any](e *editor, name string, parse func(string) (T, error), problem locale.Key) (none domain.Change[T]) {
	typed := e.sent.Get(name)
	same := func(f page.Field) bool { return f.Name == name && f.Value == typed }
	if !e.sent.Has(name) || slices.ContainsFunc(e.shown.Fields, same) {
		return none
	}
	value, err := parse(typed)
	if err != nil {
		e.page = e.page.Refusing(name, problem)
		return none
	}
	return domain.Set(value)
}
