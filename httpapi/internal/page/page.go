// Package page is the layout of the pages that end users see, in their language and with their tenant's brand.
// A page is a value that names its texts by their keys in domain/locale. It needs no script.
package page

import (
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/domain/locale"
)

// Page is the content of one page. Empty parts are left out.
type Page struct {
	// Status is 200 if zero.
	Status int
	Title  locale.Key
	// Text holds the sentences of the paragraph under the title.
	Text []locale.Key
	// Codes are for the reader to copy.
	Codes []string
	Note  locale.Key
	// Detail is an error's own message, which only exists in English and is shown only to those who read that.
	Detail string
	Form   *Form
	Links  []Link
	// Values fills the placeholders of all the page's texts.
	Values locale.Values
}

// Form is posted to the page's own address.
type Form struct {
	Hidden map[string]string
	Fields []Field
	Button locale.Key
	// Alternatives are further buttons, which send the form without checking its fields.
	Alternatives []Alternative
}

// Field is an input, which is required unless it is ReadOnly. The strings are HTML's attributes of the same names.
type Field struct {
	Name, Type, Value, Autocomplete, InputMode string
	MinLength                                  int
	ReadOnly                                   bool
	Label, Hint, Problem                       locale.Key
}

// Alternative is a button that adds its name to the form.
type Alternative struct {
	Name  string
	Label locale.Key
}

// Link leads to another page. Lead, if any, is a sentence before it.
type Link struct {
	Href        string
	Lead, Label locale.Key
}

// Sample is a page with example values, for previews.
type Sample struct {
	Name string
	Page Page
}

// Refusing returns the page as a 400, with what is wrong with one field of its form.
func (p Page) Refusing(field string, problem locale.Key) Page {
	form := *p.Form
	form.Fields = slices.Clone(form.Fields)
	for i := range form.Fields {
		if form.Fields[i].Name == field {
			form.Fields[i].Problem = problem
		}
	}
	p.Status, p.Form = http.StatusBadRequest, &form
	return p
}

// Focus names the field that has a problem, or else the first that can be typed in.
func (f Form) Focus() (name string) {
	for _, field := range f.Fields {
		if field.Problem != "" {
			return field.Name
		}
		if name == "" && !field.ReadOnly {
			name = field.Name
		}
	}
	return name
}
