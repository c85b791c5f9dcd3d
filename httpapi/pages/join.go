package pages

import (
	"errors"
	"net/http"
	"net/url"
	"time"

	"github.com/rollbook/rollbook/commands/accounts"
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// invitation is what the page of an invitation knows.
type invitation struct {
	accounts.InvitationInfo
	token string
	// isNew says that the invitee has no user yet, and signedIn that the browser is signed in as theirs.
	isNew, signedIn bool
	// needsIssuer says that the invitee signs in, or up, only at the issuer of their domain.
	needsIssuer bool
	// minPassword is the fewest characters of a new user's password.
	minPassword int
}

func joinAddress(token string) string { return joinPath + "?token=" + url.QueryEscape(token) }

// openInvitation leads from the mailed link to the issuer's path, which alone gets the browser's session.
func (a API) openInvitation(r *rest.Request) (rest.Reply, error) {
	token, _ := readForm(r)
	info, err := a.Commands.Accounts.CheckInvitation(r.Context(), token)
	onward := a.Site.Path(info.Tenant, joinAddress(token))
	p := invitation{InvitationInfo: info}.page("page.join.title")
	p.Status, p.Links = http.StatusSeeOther, []page.Link{continueLink(onward)}
	return audienceOf(r).Reply(p).With("Location", onward), err
}

// checkInvitation also gives the visit a flow that comes back to the invitation.
func (a API) checkInvitation(v *hosted.Visit) (i invitation, err error) {
	i.token, _ = readForm(v.Request)
	if i.InvitationInfo, err = a.Commands.Accounts.CheckInvitation(v.Context(), i.token); err != nil {
		return i, err
	}
	if i.Tenant != v.Tenant {
		return i, account.ErrBadInvitation
	}
	v.Flow = hosted.Flow{Tenant: v.Tenant, Continue: joinAddress(i.token), LoginHint: string(i.Email), After: time.Now()}
	if v.Flow.Languages, err = a.Commands.SignIn.LanguagesOf(v.Context(), i.Tenant, i.Email); err != nil {
		return i, err
	}
	i.signedIn, i.minPassword = v.Me != nil && v.Me.HasEmail(i.Email), tenant.MinPasswordLength.In(v.Settings)
	i.needsIssuer = v.Settings.Trust.CheckLocalSignIn(string(i.Email)) != nil
	i.isNew, err = a.Commands.SignIn.InviteeIsNew(v.Context(), i.Tenant, i.Email)
	return i, err
}

func (a API) showJoin(v *hosted.Visit) (rest.Reply, error) {
	i, err := a.checkInvitation(v)
	if err != nil {
		return rest.Reply{}, err
	}
	return v.Show(screenOf(v).join(i))
}

func (a API) join(v *hosted.Visit) (rest.Reply, error) {
	i, err := a.checkInvitation(v)
	switch {
	case err != nil:
		return rest.Reply{}, err
	case i.signedIn:
		return v.Audience().Reply(joinedPage(i)), a.accept(v, v.Command(), i)
	case i.isNew && !i.needsIssuer:
		return a.signUpAndJoin(v, i)
	}
	return rest.Redirect(v.Href(hosted.SignInPath)), nil
}

func (a API) signUpAndJoin(v *hosted.Visit, i invitation) (rest.Reply, error) {
	req, typed := v.SignInCommand(), v.Sent.Get("password")
	err := a.Commands.SignIn.SignUpInvitee(v.Context(), req, i.Email, user.Password(typed))
	if problem := page.PasswordProblem(err, typed, i.minPassword); problem != "" {
		return v.Show(screenOf(v).join(i).Refusing("password", problem))
	}
	if err != nil {
		return rest.Reply{}, err
	}
	signedIn, err := a.Commands.SignIn.WithPassword(
		v.Context(), req, user.Login(i.Email), user.Password(typed), session.KindCookie)
	if errors.Is(err, user.ErrBadPassword) { // The address was registered just now, with another password.
		return rest.Redirect(v.Href(hosted.SignInPath)), nil
	}
	if err != nil {
		return v.Finish(signedIn, err)
	}
	req = req.As(signedIn.UserID).Step()
	req.Caller.Session, req.Caller.SessionRevision = signedIn.SessionID, signedIn.Session.UserRevision
	if err := a.accept(v, req, i); err != nil {
		return rest.Reply{}, err
	}
	return v.WithSession(v.Audience().Reply(joinedPage(i)), signedIn)
}

func (a API) accept(v *hosted.Visit, req command.Request, i invitation) error {
	if err := a.Commands.SignIn.VerifyInvitee(v.Context(), req, i.Email); err != nil {
		return err
	}
	_, err := a.Commands.Accounts.AcceptInvitation(v.Context(), req, i.token)
	return err
}

// page returns a page with a title that names the organisation, if it has a name.
func (i invitation) page(title locale.Key, sentences ...locale.Key) page.Page {
	if i.Organisation == "" {
		title += "-unnamed"
	}
	return page.Page{Title: title, Text: sentences, Values: locale.Values{"organisation": i.Organisation}}
}

func (s screen) join(i invitation) page.Page {
	p := i.page("page.join.title", locale.Key("page.join.as-"+i.Role))
	switch {
	case i.signedIn:
		p.Form = linkForm(i.Email, i.token, "page.join.button")
	case i.isNew && !i.needsIssuer:
		p.Text, p.Form = append(p.Text, "page.join.sign-up"), linkForm(i.Email, i.token, "page.join.sign-up-button")
		p.Links = []page.Link{{Href: s.href(hosted.SignInPath), Label: "page.join.other-way"}}
		p = page.WithNewPassword(p, i.minPassword)
	default:
		p.Text = append(p.Text, "page.join.sign-in")
		p.Links = []page.Link{{Href: s.href(hosted.SignInPath), Label: "page.sign-in.button", Button: true}}
	}
	return p
}

func joinedPage(i invitation) page.Page { return i.page("page.joined.title", "page.joined.text") }
