package auth

import (
	"net/http"
	"time"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

func (a API) codeRoutes() []rest.Route {
	return []rest.Route{
		{
			ID: "requestSignInCode", Method: http.MethodPost, Path: Prefix + "code",
			Summary:    "Mail a sign-in code",
			Auth:       a.Auth.Public(),
			Records:    rest.RecordsNothing,
			Handler:    rest.HandleWith(rest.Body(input.OnlyEmail), a.requestCode),
			Returns:    "The same whether or not the email is registered.",
			Errors:     []int{403},
			NoPosition: true,
		},
		{
			ID: "logInByCode", Method: http.MethodPost, Path: Prefix + "code/confirm",
			Summary: "Sign in with a mailed code",
			Auth:    a.Auth.Public(),
			Records: rest.RecordsFailedSignIn,
			Handler: rest.HandleWith(rest.Body(readMailedCode("email")), a.loginByCode),
			Returns: "The user is signed in.",
			Errors:  []int{401, 403},
			Headers: authn.DeviceCookieHeader,
		},
	}
}

type mailedCode struct {
	email user.Email
	code  string
}

func readMailedCode(emailField string) func(*input.Fields) mailedCode {
	return func(f *input.Fields) mailedCode {
		return mailedCode{
			email: input.Required(f, emailField, user.ParseEmail, schema.Email),
			code:  input.Required(f, "code", input.NotBlank, schema.Doc("The six digits from the mail.")),
		}
	}
}

func codeSent(text string) *rest.Response[verificationSent] {
	return rest.Respond(verificationSent{Message: text, ExpiresIn: int(signin.CodeLifetime / time.Second)})
}

func (a API) requestCode(r *rest.Request, email user.Email) (*rest.Response[verificationSent], error) {
	err := a.Commands.SignIn.RequestSignInCode(r.Context(), r.Command(), email)
	return codeSent("If this email is registered, a code is on its way."), err
}

func (a API) loginByCode(r *rest.Request, c mailedCode) (*rest.Response[signedInReply], error) {
	s, err := a.Commands.SignIn.WithMailedCode(r.Context(), authn.PasswordCommand(r), c.email, c.code, session.KindBearer)
	reply, err := signedIn(s, err)
	return reply.With("Set-Cookie", a.Auth.DeviceCookie(r, s.DeviceToken)), err
}
