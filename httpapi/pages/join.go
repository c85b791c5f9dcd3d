package pages

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/rollbook/rollbook/commands/accounts"
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// invitation is what the page of an invitation's link knows.
type invitation struct {
	accounts.InvitationInfo
	token string
	isNew bool
}

func (a API) checkInvitation(r *rest.Request, token string) (i invitation, err error) {
	i.token = token
	if i.InvitationInfo, err = a.Commands.Accounts.CheckInvitation(r.Context(), token); err != nil {
		return i, err
	}
	i.isNew, err = a.Commands.SignIn.InviteeIsNew(r.Context(), i.Tenant, i.Email)
	return i, err
}

func (a API) showJoin(r *rest.Request) (rest.Reply, error) {
	token, _ := readForm(r)
	i, err := a.checkInvitation(r, token)
	return joinForm(i).reply(http.StatusOK), err
}

func (a API) join(r *rest.Request) (rest.Reply, error) {
	token, typed := readForm(r)
	i, err := a.checkInvitation(r, token)
	if err != nil {
		return rest.Reply{}, err
	}
	req := r.Command()
	req.Tenant = i.Tenant
	if sent, _ := url.ParseQuery(string(r.Content)); sent.Has("forgot") {
		err := a.Commands.SignIn.RequestPasswordReset(r.Context(), req, i.Email, false)
		return joinAfterResetPage(i.Email).reply(http.StatusOK), err
	}
	if i.isNew {
		password, err := user.ParsePassword(typed, minPasswordLength)
		if err != nil {
			return joinForm(i).refusing(err), nil
		}
		if err := a.Commands.SignIn.SignUpInvitee(r.Context(), req, i.Email, password); err != nil {
			return rest.Reply{}, err
		}
	}
	err = a.signInAndAccept(r, req, i, user.Password(typed))
	if errors.Is(err, user.ErrBadPassword) {
		i.isNew = false
		return joinForm(i).refusing(errors.New("is wrong")), nil
	}
	return joinedPage(i).reply(http.StatusOK), err
}

// signInAndAccept ends the session that it starts, as the page gives nobody its token.
func (a API) signInAndAccept(r *rest.Request, req command.Request, i invitation, typed user.Password) error {
	signIn := a.Commands.SignIn
	signedIn, err := signIn.WithPassword(r.Context(), req, user.Login(i.Email), typed, session.KindBearer)
	if err != nil {
		return err
	}
	sessionID := req.Operation.ID.String()
	req = req.As(signedIn.UserID).Step()
	req.Caller.Session, req.Caller.SessionRevision = sessionID, signedIn.Session.UserRevision
	// If this fails, the session is unused until it expires.
	defer func() { _, _ = signIn.EndSession(r.Context(), req.Step(), signedIn.UserID, sessionID) }()

	if err := signIn.VerifyInvitee(r.Context(), req, i.Email); err != nil {
		return err
	}
	_, err = a.Commands.Accounts.AcceptInvitation(r.Context(), req, i.token)
	return err
}

func (i invitation) organisation() string { return cmp.Or(i.Organisation, "an organisation") }

func joinForm(i invitation) page {
	role := "an " + i.Role
	if i.Role == domain.RoleMember {
		role = "a " + i.Role
	}
	p := page{
		Title: "Join " + i.organisation(),
		Text:  fmt.Sprintf("You are invited as %s. Sign in to accept.", role),
		Form:  &form{Email: i.Email, Token: i.token, SignIn: true, Button: "Sign in and join"},
	}
	if i.isNew {
		p.Text = fmt.Sprintf("You are invited as %s. Choose a password to create your account.", role)
		p.Form = &form{Email: i.Email, Token: i.token, MinPassword: minPasswordLength, Button: "Sign up and join"}
	}
	return p
}

func joinedPage(i invitation) page {
	return page{Title: "You have joined " + i.organisation(), Text: "You can sign in to the app now."}
}

func joinAfterResetPage(email user.Email) page {
	p := resetSentPage(email)
	p.Note = "When you have set a password, open the invitation again."
	return p
}
