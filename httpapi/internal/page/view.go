package page

import (
	"crypto/rand"
	"fmt"
	"html/template"
	"maps"
	"strings"

	"github.com/rollbook/rollbook/domain/locale"
)

// view fills the layout.
type view struct {
	Page
	scope
	Name, Logo string
	Style      template.CSS
	Script     template.JS
}

// scope prints the texts of one part of a page.
type scope struct {
	Printer  *locale.Printer
	values   locale.Values
	audience *Audience
	// forms counts the page's forms, to keep their fields' ids apart.
	forms *int
}

// T fails the layout if a text or a value is missing.
func (s scope) T(key locale.Key) (string, error) {
	text := s.Printer.Text(key, s.values)
	return text, s.Printer.Err()
}

// Paragraph is T for several sentences.
func (s scope) Paragraph(keys []locale.Key) (string, error) {
	sentences := make([]string, len(keys))
	for i, key := range keys {
		sentences[i] = s.Printer.Text(key, s.values)
	}
	return strings.Join(sentences, " "), s.Printer.Err()
}

// With returns the scope of a part that has further values.
func (s scope) With(more locale.Values) scope {
	all := locale.Values{}
	maps.Copy(all, s.values)
	maps.Copy(all, more)
	s.values = all
	return s
}

type linksView struct {
	scope
	Links []Link
}

// LinksView fills the template of links.
func (s scope) LinksView(links []Link) linksView { return linksView{s, links} }

type itemsView struct {
	scope
	Items []Item
}

// ItemsView fills the template of a list.
func (s scope) ItemsView(items []Item) itemsView { return itemsView{s, items} }

type formView struct {
	Form
	scope
	// ID starts the ids of the fields, and Focus names the one that has the focus.
	ID, Focus string
}

// FormView fills the template of a form. It takes the focus only for a field that has a problem.
func (s scope) FormView(f Form) formView {
	*s.forms++
	v := formView{Form: f, scope: s.With(f.Values), ID: fmt.Sprintf("form%d-", *s.forms)}
	for _, field := range f.Fields {
		if field.Problem != "" && !s.audience.Preview {
			v.Focus = field.Name
		}
	}
	if s.audience.Hosted {
		v.Hidden = map[string]string{NonceField: rand.Text()}
		maps.Copy(v.Hidden, f.Hidden)
	}
	return v
}

// MainForm is FormView for the form that the page is for.
func (v view) MainForm() formView {
	form := v.FormView(*v.Form)
	form.ID = ""
	if !v.audience.Preview {
		form.Focus = v.Form.focus()
	}
	return form
}
