package pages

import (
	"errors"
	"net/url"

	"github.com/rollbook/rollbook/commands/accounts"
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// invitation is what the page of an invitation's link knows.
type invitation struct {
	accounts.InvitationInfo
	token string
	isNew bool
	// minPassword is the fewest characters of a new user's password.
	minPassword int
}

func (a API) checkInvitation(r *rest.Request, token string) (i invitation, err error) {
	i.token = token
	if i.InvitationInfo, err = a.Commands.Accounts.CheckInvitation(r.Context(), token); err != nil {
		return i, err
	}
	if i.minPassword, err = a.Commands.SignIn.MinPasswordLength(r.Context(), i.Tenant); err != nil {
		return i, err
	}
	i.isNew, err = a.Commands.SignIn.InviteeIsNew(r.Context(), i.Tenant, i.Email)
	return i, err
}

func (a API) showJoin(r *rest.Request) (page.Page, error) {
	token, _ := readForm(r)
	i, err := a.checkInvitation(r, token)
	return joinForm(i), err
}

func (a API) join(r *rest.Request) (page.Page, error) {
	token, typed := readForm(r)
	i, err := a.checkInvitation(r, token)
	if err != nil {
		return page.Page{}, err
	}
	req := r.Command()
	req.Tenant = i.Tenant
	sent, _ := url.ParseQuery(string(r.Content))
	if sent.Has("mfa_token") {
		return a.joinWithFactor(r, req, i, sent)
	}
	if sent.Has("forgot") {
		err := a.Commands.SignIn.RequestPasswordReset(r.Context(), req, i.Email, false)
		return joinAfterResetPage(i.Email), err
	}
	if i.isNew {
		err := a.Commands.SignIn.SignUpInvitee(r.Context(), req, i.Email, user.Password(typed))
		if problem := passwordProblem(err, typed, i.minPassword); problem != "" {
			return joinForm(i).Refusing("password", problem), nil
		}
		if err != nil {
			return page.Page{}, err
		}
	}
	signedIn, err := a.Commands.SignIn.WithPassword(
		r.Context(), req, user.Login(i.Email), user.Password(typed), session.KindBearer)
	switch due := domain.ChallengeOf(err); {
	case due != nil:
		return a.askForFactor(r, req, i, due)
	case errors.Is(err, user.ErrBadPassword):
		i.isNew = false
		return joinForm(i).Refusing("password", "error.password.wrong"), nil
	case err != nil:
		return page.Page{}, err
	}
	return joinedPage(i), a.accept(r, req, i, signedIn)
}

// accept ends the session that it is given, as the page gives nobody its token.
func (a API) accept(r *rest.Request, req command.Request, i invitation, signedIn signin.SignedIn) error {
	signIn, sessionID := a.Commands.SignIn, signedIn.SessionID
	req = req.As(signedIn.UserID).Step()
	req.Caller.Session, req.Caller.SessionRevision = sessionID, signedIn.Session.UserRevision
	// If this fails, the session is unused until it expires.
	defer func() { _, _ = signIn.EndSession(r.Context(), req.Step(), signedIn.UserID, sessionID) }()

	if err := signIn.VerifyInvitee(r.Context(), req, i.Email); err != nil {
		return err
	}
	_, err := a.Commands.Accounts.AcceptInvitation(r.Context(), req, i.token)
	return err
}

// page returns a page with a title that names the organisation, if it has a name.
func (i invitation) page(title locale.Key, sentences ...locale.Key) page.Page {
	if i.Organisation == "" {
		title += "-unnamed"
	}
	return page.Page{Title: title, Text: sentences, Values: locale.Values{"organisation": i.Organisation}}
}

func joinForm(i invitation) page.Page {
	role := locale.Key("page.join.as-" + i.Role)
	if i.isNew {
		p := i.page("page.join.title", role, "page.join.sign-up")
		p.Form = linkForm(i.Email, i.token, "page.join.sign-up-button")
		return withNewPassword(p, i.minPassword)
	}
	p := i.page("page.join.title", role, "page.join.sign-in")
	password := page.Field{Name: "password", Type: "password", Label: "field.password", Autocomplete: "current-password"}
	p.Form = linkForm(i.Email, i.token, "page.join.sign-in-button", password)
	p.Form.Alternatives = []page.Alternative{{Name: "forgot", Label: "page.join.forgot"}}
	return p
}

func joinedPage(i invitation) page.Page { return i.page("page.joined.title", "page.joined.text") }

func joinAfterResetPage(email user.Email) page.Page {
	p := resetSentPage(email)
	p.Note = "page.join.after-reset"
	return p
}
