package pages

import (
	"errors"
	"net/url"
	"strconv"
	"unicode/utf8"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/page"
)

func text(sentences ...locale.Key) []locale.Key { return sentences }

// linkForm shows the address that a link was mailed to, and sends the link's token.
func linkForm(email user.Email, token string, button locale.Key, more ...page.Field) *page.Form {
	address := page.Field{Name: "email", Label: "field.email", Value: string(email), Autocomplete: "username", ReadOnly: true}
	return &page.Form{
		Hidden: map[string]string{"token": token}, Fields: append([]page.Field{address}, more...), Button: button,
	}
}

// withNewPassword adds the field in which users choose a password.
func withNewPassword(p page.Page, minLength int) page.Page {
	p.Form.Fields = append(p.Form.Fields, page.Field{
		Name: "password", Type: "password", Label: "field.password", Hint: "field.password.hint",
		Autocomplete: "new-password", MinLength: minLength,
	})
	if p.Values == nil {
		p.Values = locale.Values{}
	}
	p.Values["min"] = strconv.Itoa(minLength)
	return p
}

// passwordProblem says why a command refused a chosen password. It is empty for any other error.
func passwordProblem(err error, typed string, minLength int) locale.Key {
	switch {
	case signin.PasswordProblem(err) == "":
		return ""
	case errors.Is(err, signin.ErrCommonPassword):
		return "error.password.common"
	case utf8.RuneCountInString(typed) < minLength:
		return "error.password.short"
	case domain.CheckText(typed) != nil:
		return "error.password.characters"
	}
	return "error.password.long"
}

func notMeLink(token string) []page.Link {
	return []page.Link{{Href: "not-me?token=" + url.QueryEscape(token), Lead: "page.not-me.title", Label: "page.not-me.link"}}
}

func signUpForm(link signin.LinkInfo, token string) page.Page {
	return withNewPassword(page.Page{
		Title: "page.sign-up.title", Text: text("page.sign-up.text"),
		Form: linkForm(link.Email, token, "page.sign-up.button"),
	}, link.MinPassword)
}

func verifyForm(link signin.LinkInfo, token string) page.Page {
	p := page.Page{
		Title: "page.verify.title", Text: text("page.verify.text"), Form: linkForm(link.Email, token, "page.verify.button"),
	}
	if link.Unproven {
		p.Text, p.Links = text("page.verify.unproven"), notMeLink(token)
	}
	return p
}

func verifiedPage(u user.User, token string) page.Page {
	p := page.Page{Title: "page.verified.title", Text: text("page.verified.text")}
	if u.PasswordHash == "" && len(u.Identities) == 0 {
		p.Note = "page.verified.no-password"
	}
	if u.Unproven {
		p.Links = notMeLink(token)
	}
	return p
}

func resetForm(link signin.LinkInfo, token string) page.Page {
	p := page.Page{
		Title: "page.reset.title", Text: text("page.reset.text"), Form: linkForm(link.Email, token, "page.reset.button"),
	}
	if !link.HasPassword {
		p.Title, p.Text = "page.set-password.title", text("page.set-password.text")
	}
	if link.Unproven {
		p.Note = "page.reset.unproven"
	}
	return withNewPassword(p, link.MinPassword)
}

func resetPage() page.Page {
	return page.Page{Title: "page.password-set.title", Text: text("page.password-set.text")}
}

func notMeForm(email user.Email, token string) page.Page {
	return page.Page{
		Title: "page.not-me.title", Text: text("page.not-me.text"), Form: linkForm(email, token, "page.not-me.button"),
	}
}

func resetSentPage(email user.Email) page.Page {
	return page.Page{
		Title: "page.reset-sent.title", Text: text("page.reset-sent.text"), Values: locale.Values{"email": string(email)},
	}
}
