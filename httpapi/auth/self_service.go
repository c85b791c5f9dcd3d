package auth

import (
	"errors"
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

func (a API) selfServiceRoutes() []rest.Route {
	signedIn := a.Auth.RequireUser(authn.Options{})
	return []rest.Route{
		{
			ID: "requestEmailChange", Method: http.MethodPost, Path: Prefix + "email",
			Summary:    "Mail a code to a new email, after a recent proof",
			Auth:       signedIn,
			Records:    rest.RecordsNothing,
			Handler:    rest.HandleWith(rest.Body(readEmailChange), a.requestEmailChange),
			Returns:    "The same whether or not the email is registered.",
			Errors:     []int{403, 409},
			NoPosition: true,
		},
		{
			ID: "confirmEmailChange", Method: http.MethodPost, Path: Prefix + "email/confirm",
			Summary: "Change the email, with the code that it got",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(readMailedCode("new_email")), a.confirmEmailChange),
			Returns: "The email is changed and verified. The former one gets a link that undoes this.",
			Errors:  []int{403, 409},
		},
		{
			ID: "deleteMe", Method: http.MethodDelete, Path: Prefix + "me",
			Summary: "Delete and erase the signed-in user, after a recent proof",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.OptionalBody(readOwnPassword), a.deleteMe),
			Returns: "The user's personal data is destroyed.",
			Errors:  []int{403, 409},
		},
	}
}

func readOwnPassword(f *input.Fields) user.Password {
	return input.Text(f, "password", input.Password(0), schema.Doc("Stands in for a recent sign-in.")).Value()
}

type emailChange struct {
	to       user.Email
	password user.Password
}

func readEmailChange(f *input.Fields) emailChange {
	return emailChange{to: input.Required(f, "new_email", user.ParseEmail, schema.Email), password: readOwnPassword(f)}
}

func (a API) requestEmailChange(r *rest.Request, change emailChange) (*rest.Response[verificationSent], error) {
	err := a.Commands.SignIn.RequestEmailChange(r.Context(), authn.PasswordCommand(r), change.to, change.password)
	return codeSent("Unless this email is registered already, a code is on its way to it."), err
}

func (a API) confirmEmailChange(r *rest.Request, c mailedCode) (*rest.Response[credentials], error) {
	changed, err := a.Commands.SignIn.ConfirmEmailChange(r.Context(), r.Command(), c.email, c.code)
	if errors.Is(err, user.ErrBadMailedCode) { // A 401 would tell the app that its token has gone bad.
		err = domain.Invalid("code", "is wrong, has expired or was already used")
	}
	reply := newCredentials(r.Me.ID, changed.User, r.Me.LastLogin)
	return rest.Respond(reply).WithPosition(changed.Receipt), err
}

func (a API) deleteMe(r *rest.Request, password user.Password) (*rest.Response[message], error) {
	receipt, err := a.Commands.Users.DeleteSelf(r.Context(), authn.PasswordCommand(r), password)
	return say("Your account is deleted.").WithPosition(receipt), err
}
