// Package page is the layout of the pages that end users see, in their language and with their tenant's brand.
// A page is a value that names its texts by their keys in domain/locale. Only passkeys need a script.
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
	// Alert says what went wrong, and Notice what has just been done.
	Alert, Notice locale.Key
	// Text holds the sentences of the paragraph under the title.
	Text []locale.Key
	// Items are what the page is about.
	Items []Item
	// QR is an otpauth URI, to be shown as a QR code.
	QR string
	// Codes are for the reader to copy.
	Codes []string
	Note  locale.Key
	// Detail is an error's own message, which only exists in English and is shown only to those who read that.
	Detail string
	// Form is what the page is for, and takes the focus. Forms follow it.
	Form  *Form
	Forms []Form
	// Issuers are the buttons of outside issuers, which follow the forms.
	Issuers  []Link
	Sections []Section
	Links    []Link
	// Wide suits a page with many sections.
	Wide bool
	// Values fills the placeholders of all the page's texts.
	Values locale.Values
}

// Section is a part of a page, under a heading. Its Values, like an item's and a form's, add to those around it.
type Section struct {
	// ID lets an address's fragment name the section.
	ID     string
	Title  locale.Key
	Text   []locale.Key
	Items  []Item
	Forms  []Form
	Links  []Link
	Values locale.Values
}

// Item is an entry of a list, with the buttons and links that act on it. Name and Details are shown as they are.
type Item struct {
	Label   locale.Key
	Name    string
	Details []string
	Text    []locale.Key
	Forms   []Form
	Links   []Link
	Values  locale.Values
}

// ButtonStyle is empty for the button that a page is for.
type ButtonStyle string

// The other styles.
const (
	Secondary ButtonStyle = "secondary"
	Danger    ButtonStyle = "danger"
	Quiet     ButtonStyle = "quiet"
)

// NonceField names the hidden field that tells one showing of a hosted form from another.
const NonceField = "nonce"

// Form is posted to its Action, or else to the page's own address.
type Form struct {
	Action string
	// Passkey, unless empty, is the address that answers a POST of the form with WebAuthn's options, or redirects.
	// The form is then sent with the browser's answer in the field "credential". It is hidden where that cannot work.
	Passkey string
	Style   ButtonStyle
	Values  locale.Values
	Hidden  map[string]string
	Fields  []Field
	Button  locale.Key
}

// Field is an input, which is required unless it is ReadOnly or Optional.
// The strings are HTML's attributes of the same names.
type Field struct {
	Name, Type, Value, Autocomplete, InputMode string
	MinLength                                  int
	ReadOnly, Optional, Checked                bool
	Label, Hint, Problem                       locale.Key
	// Options make the field a select.
	Options []Option
}

// Verbatim reports whether a phone's keyboard must leave what is typed as it is.
func (f Field) Verbatim() bool {
	return f.Autocomplete == "username" || f.Autocomplete == "one-time-code"
}

// Option is a choice of a select. It has a Label, or a Name that is shown as it is.
type Option struct {
	Value, Name string
	Label       locale.Key
}

// Link leads to another page. Lead, if any, is a sentence before it.
type Link struct {
	Href        string
	Lead, Label locale.Key
	// Button makes it look like one.
	Button bool
	// Values adds to the page's, for Issuers.
	Values locale.Values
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

// focus names the field that has a problem, or else the first that has yet to be filled in, or else the first.
func (f Form) focus() string {
	for _, wanted := range []func(Field) bool{
		func(field Field) bool { return field.Problem != "" },
		func(field Field) bool { return !field.ReadOnly && field.Value == "" },
		func(field Field) bool { return !field.ReadOnly },
	} {
		if i := slices.IndexFunc(f.Fields, wanted); i >= 0 {
			return f.Fields[i].Name
		}
	}
	return ""
}

func (p Page) usesPasskeys() bool {
	forms := slices.Clone(p.Forms)
	if p.Form != nil {
		forms = append(forms, *p.Form)
	}
	for _, section := range p.Sections {
		forms = append(forms, section.Forms...)
	}
	return slices.ContainsFunc(forms, func(f Form) bool { return f.Passkey != "" })
}
