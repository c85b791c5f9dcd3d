package auth

import (
	"encoding/json"
	"net/http"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

func (a API) passkeyRoutes() []rest.Route {
	public, enrolling := a.Auth.Public(), a.Auth.UserOrMFAToken()
	return []rest.Route{
		{
			ID: "startPasskeyRegistration", Method: http.MethodPost, Path: Prefix + "passkeys/register/options",
			Summary:       "Start adding a passkey",
			Description:   needsRecentProof,
			Auth:          enrolling,
			Records:       rest.RecordsNothing,
			Handler:       rest.HandleWith(rest.OptionalBody(readPasskeyRequest), a.startPasskeyRegistration),
			Returns:       "WebAuthn's `PublicKeyCredentialCreationOptionsJSON`.",
			Errors:        []int{409},
			NoPosition:    true,
			NoIdempotency: true,
		},
		{
			ID: "registerPasskey", Method: http.MethodPost, Path: Prefix + "passkeys/register",
			Summary:     "Finish adding a passkey",
			Description: "The body is WebAuthn's `RegistrationResponseJSON`.",
			Auth:        enrolling,
			Records:     rest.RecordsNothing,
			Handler:     rest.HandleWith(rest.Body(readNewPasskey), a.registerPasskey),
			Status:      http.StatusCreated,
			Returns:     "The passkey is added, and the session has passed it. A first factor ends the user's other sessions.",
			Errors:      []int{409},
			PerSession:  true,
		},
		{
			ID: "startPasskeyLogin", Method: http.MethodPost, Path: Prefix + "passkeys/login/options",
			Summary:       "Start signing in with a passkey",
			Auth:          public,
			Records:       rest.RecordsNothing,
			Handler:       rest.HandleWith(rest.OptionalBody(readOwedToken), a.startPasskeyLogin),
			Returns:       "WebAuthn's `PublicKeyCredentialRequestOptionsJSON`.",
			Errors:        []int{401, 403, 409},
			NoPosition:    true,
			NoIdempotency: true,
		},
		{
			ID: "logInWithPasskey", Method: http.MethodPost, Path: Prefix + "passkeys/login",
			Summary:     "Sign in with a passkey, alone or as a second factor",
			Description: "The body is WebAuthn's `AuthenticationResponseJSON`.",
			Auth:        public,
			Records:     rest.RecordsFailedSignIn,
			Handler:     rest.HandleWith(rest.Body(readPasskeyLogin), a.logInWithPasskey),
			Returns:     "The user is signed in.",
			Errors:      []int{401, 403},
			Headers:     authn.DeviceCookieHeader,
		},
	}
}

type passkeyRequest struct {
	mfaToken string
	password user.Password
}

func readPasskeyRequest(f *input.Fields) passkeyRequest {
	return passkeyRequest{
		mfaToken: readEnrollingToken(f),
		password: input.Text(f, "password", input.Password(0), schema.Doc("Needed unless the sign-in is recent.")).Value(),
	}
}

func (a API) startPasskeyRegistration(r *rest.Request, sent passkeyRequest) (*rest.Response[json.RawMessage], error) {
	options, err := a.Commands.SignIn.BeginPasskeyRegistration(
		r.Context(), authn.PasswordCommand(r), r.Header.Get("Origin"), sent.mfaToken, sent.password)
	return rest.Respond(options), err
}

// credential is the part of a PublicKeyCredential's JSON that is checked.
type credential struct {
	ID       string          `json:"id"`
	RawID    string          `json:"rawId"`
	Type     string          `json:"type"`
	Response json.RawMessage `json:"response"`
}

// readCredential ignores the fields that are left, as browsers add more over time.
func readCredential(f *input.Fields) credential {
	defer f.IgnoreRest()
	f.Require("response")
	return credential{
		ID:       input.Required(f, "id", input.NotBlank),
		RawID:    input.Required(f, "rawId", input.NotBlank),
		Type:     input.Required(f, "type", input.NotBlank),
		Response: input.Raw(f, "response", input.AsIs[[]byte]).Value(),
	}
}

type passkeyAnswer struct {
	mfaToken, name string
	credential     credential
}

func readNewPasskey(f *input.Fields) passkeyAnswer {
	return passkeyAnswer{
		mfaToken:   readEnrollingToken(f),
		name:       input.Text(f, "name", user.ParseFactorName, schema.Doc("What the user calls the passkey.")).Value(),
		credential: readCredential(f),
	}
}

func (a API) registerPasskey(r *rest.Request, sent passkeyAnswer) (*rest.Response[enrolledReply], error) {
	response, err := json.Marshal(sent.credential)
	if err != nil {
		return nil, err
	}
	e, err := a.Commands.SignIn.RegisterPasskey(r.Context(), r.Command(), sent.mfaToken, sent.name, response)
	return rest.Respond(newEnrolledReply(e)).WithPosition(e.Receipt), err
}

func readOwedToken(f *input.Fields) string {
	return input.Text(f, "mfa_token", input.NotBlank,
		schema.Doc("From an `mfa_required` refusal. Without it, the passkey signs in alone.")).Value()
}

func (a API) startPasskeyLogin(r *rest.Request, mfaToken string) (*rest.Response[json.RawMessage], error) {
	origin := r.Header.Get("Origin")
	if mfaToken != "" {
		options, err := a.Commands.SignIn.BeginPasskeyFactor(r.Context(), r.Command(), origin, mfaToken)
		return rest.Respond(options), err
	}
	options, err := a.Commands.SignIn.BeginPasskeyLogin(r.Context(), r.Command(), origin)
	return rest.Respond(options), err
}

func readPasskeyLogin(f *input.Fields) passkeyAnswer {
	return passkeyAnswer{mfaToken: readOwedToken(f), credential: readCredential(f)}
}

func (a API) logInWithPasskey(r *rest.Request, sent passkeyAnswer) (*rest.Response[signedInReply], error) {
	response, err := json.Marshal(sent.credential)
	if err != nil {
		return nil, err
	}
	var s signin.SignedIn
	if sent.mfaToken != "" {
		s, err = a.Commands.SignIn.PassPasskeyFactor(r.Context(), r.Command(), sent.mfaToken, response)
	} else {
		s, err = a.Commands.SignIn.WithPasskey(r.Context(), r.Command(), response, session.KindBearer)
	}
	reply, err := signedIn(s, err)
	return reply.WithStatus(http.StatusOK).With("Set-Cookie", a.Auth.DeviceCookie(r, s.DeviceToken)), err
}
