package pages

import (
	"net/url"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/page"
)

func text(sentences ...locale.Key) []locale.Key { return sentences }

// linkForm shows the address that a link was mailed to, and sends the link's token.
func linkForm(email user.Email, token string, button locale.Key) *page.Form {
	address := page.Field{Name: "email", Label: "field.email", Value: string(email), Autocomplete: "username", ReadOnly: true}
	return &page.Form{Hidden: map[string]string{"token": token}, Fields: []page.Field{address}, Button: button}
}

func notMeLink(token string) []page.Link {
	return []page.Link{{Href: "not-me?token=" + url.QueryEscape(token), Lead: "page.not-me.title", Label: "page.not-me.link"}}
}

func signUpForm(link signin.LinkInfo, token string) page.Page {
	return page.WithNewPassword(page.Page{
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
	if asksForPassword(link) {
		p.Form.Fields = append(p.Form.Fields, page.Field{
			Name: "password", Type: "password", Label: "field.password", Hint: "page.verify.password",
			Autocomplete: "current-password", Optional: !link.NeedsPassword,
		})
	}
	return p
}

// asksForPassword reports whether the password would show that the link's holder is the one who signed up.
func asksForPassword(link signin.LinkInfo) bool { return link.Unproven && link.HasPassword }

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
	return page.WithNewPassword(p, link.MinPassword)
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
