package pages

import (
	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) showUndoEmail(r *rest.Request) (page.Page, error) {
	token, _ := readForm(r)
	link, err := a.Commands.SignIn.CheckUndoLink(r.Context(), token)
	return undoEmailForm(link, token), err
}

func (a API) undoEmail(r *rest.Request) (page.Page, error) {
	token, typed := readForm(r)
	link, err := a.Commands.SignIn.CheckUndoLink(r.Context(), token)
	if err == nil {
		err = a.Commands.SignIn.UndoEmailChange(r.Context(), r.Command(), token, user.Password(typed))
	}
	if problem := page.PasswordProblem(err, typed, link.MinPassword); problem != "" {
		return undoEmailForm(link, token).Refusing("password", problem), nil
	}
	return emailRestoredPage(), err
}

func undoEmailForm(link signin.LinkInfo, token string) page.Page {
	return page.WithNewPassword(page.Page{
		Title: "page.undo-email.title", Text: text("page.undo-email.text"), Note: "page.undo-email.note",
		Form: linkForm(link.Email, token, "page.undo-email.button"),
	}, link.MinPassword)
}

func emailRestoredPage() page.Page {
	return page.Page{Title: "page.email-restored.title", Text: text("page.password-set.text")}
}
