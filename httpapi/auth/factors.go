package auth

import (
	"errors"
	"net/http"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readmodel/views"
)

const needsRecentProof = "Needs a recent proof. Where that takes a factor, the answer is `mfa_required`."

func (a API) factorRoutes() []rest.Route {
	signedIn, enrolling := a.Auth.RequireUser(authn.Options{}), a.Auth.UserOrMFAToken()
	return []rest.Route{
		{
			ID: "passSecondFactor", Method: http.MethodPost, Path: Prefix + "mfa",
			Summary: "Finish a sign-in with a TOTP code or a recovery code",
			Records: rest.RecordsFailedSignIn,
			Handler: rest.HandleWith(rest.Body(readSecondFactor), a.passSecondFactor),
			Returns: "The user is signed in.",
			Errors:  []int{401, 403},
			Headers: authn.DeviceCookieHeader,
			Example: rest.Example{Request: `{"mfa_token": "...", "code": "123456"}`},
		},
		{
			ID: "listFactors", Method: http.MethodGet, Path: Prefix + "factors",
			Summary: "List the user's second factors",
			Auth:    signedIn,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.listFactors),
			Returns: "The factors, oldest first.",
		},
		{
			ID: "startTOTP", Method: http.MethodPost, Path: Prefix + "factors/totp",
			Summary:     "Start enrolling an authenticator app",
			Description: needsRecentProof,
			Auth:        enrolling,
			Records:     rest.RecordsNothing,
			Handler:     rest.HandleWith(rest.OptionalBody(readTOTPRequest), a.startTOTP),
			Status:      http.StatusCreated,
			Returns:     "The secret, which counts once it is confirmed.",
			PerSession:  true,
		},
		{
			ID: "confirmTOTP", Method: http.MethodPost, Path: Prefix + "factors/{factorId}/confirm",
			Summary:    "Finish enrolling an authenticator app",
			Auth:       enrolling,
			Records:    rest.RecordsNothing,
			Handler:    rest.HandleWith(rest.Body(readConfirmation), a.confirmTOTP),
			Returns:    "The factor is added, and the session has passed it. A first factor ends the user's other sessions.",
			Example:    rest.Example{Request: `{"code": "123456"}`},
			PerSession: true,
		},
		{
			ID: "replaceRecoveryCodes", Method: http.MethodPost, Path: Prefix + "factors/recovery-codes",
			Summary:     "Replace the recovery codes",
			Description: needsRecentProof,
			Auth:        signedIn,
			Records:     rest.RecordsNothing,
			Handler:     rest.Handle(a.replaceRecoveryCodes),
			Returns:     "The new codes. The earlier ones are void.",
			NoBody:      true,
			PerSession:  true,
		},
		{
			ID: "removeFactor", Method: http.MethodDelete, Path: Prefix + "factors/{factorId}",
			Summary:     "Remove a second factor",
			Description: needsRecentProof,
			Auth:        signedIn,
			Records:     rest.RecordsNothing,
			Handler:     rest.Handle(a.removeFactor),
			Returns:     "The factor is removed, and with the last one the recovery codes.",
			NoBody:      true,
		},
	}
}

type tokenAndCode struct{ mfaToken, code string }

func readSecondFactor(f *input.Fields) tokenAndCode {
	return tokenAndCode{
		mfaToken: input.Required(f, "mfa_token", input.NotBlank, schema.Doc("From the `mfa_required` refusal.")),
		code:     input.Required(f, "code", input.NotBlank, schema.Doc("A TOTP code or a recovery code.")),
	}
}

func (a API) passSecondFactor(r *rest.Request, sent tokenAndCode) (*rest.Response[signedInReply], error) {
	s, err := a.Commands.SignIn.WithSecondFactor(r.Context(), r.Command(), sent.mfaToken, sent.code)
	reply, err := signedIn(s, err)
	return reply.WithStatus(http.StatusOK).With("Set-Cookie", a.Auth.DeviceCookie(r, s.DeviceToken)), err
}

type factorView struct {
	ID        string          `json:"id"`
	Type      user.FactorKind `json:"type" enum:"totp,passkey"`
	Name      string          `json:"name,omitzero"`
	CreatedAt views.Time      `json:"created_at"`
}

type factorList struct {
	Factors []factorView `json:"factors"`
}

func (a API) listFactors(r *rest.Request) (*rest.Response[factorList], error) {
	return rest.Respond(factorList{views.Each(r.Me.Factors.List, func(f user.Factor) factorView {
		return factorView{ID: f.ID, Type: f.Kind, Name: f.Name, CreatedAt: views.Time{Time: f.AddedAt}}
	})}), nil
}

// readEnrollingToken reads what a user who must enrol to sign in sends in place of a bearer token.
func readEnrollingToken(f *input.Fields) string {
	return input.Text(f, "mfa_token", input.NotBlank,
		schema.Doc("In place of a bearer token, for a user who must enrol to sign in.")).Value()
}

func readTOTPRequest(f *input.Fields) signin.TOTPRequest {
	return signin.TOTPRequest{
		MFAToken: readEnrollingToken(f),
		Password: input.Text(f, "password", input.Password(0), schema.Doc("Needed unless the sign-in is recent.")).Value(),
		Name:     input.Text(f, "name", user.ParseFactorName, schema.Doc("What the user calls the app.")).Value(),
	}
}

type totpReply struct {
	FactorID string `json:"factor_id"`
	Secret   string `json:"secret" doc:"In base32, for typing."`
	URI      string `json:"otpauth_uri" doc:"For a QR code."`
}

func (a API) startTOTP(r *rest.Request, request signin.TOTPRequest) (*rest.Response[totpReply], error) {
	e, err := a.Commands.SignIn.StartTOTP(r.Context(), authn.PasswordCommand(r), request)
	return rest.Respond(totpReply{e.FactorID, e.Secret, e.URI}).WithPosition(e.Receipt), err
}

func readConfirmation(f *input.Fields) tokenAndCode {
	return tokenAndCode{
		mfaToken: readEnrollingToken(f),
		code:     input.Required(f, "code", input.NotBlank, schema.Doc("What the app shows.")),
	}
}

type enrolledReply struct {
	FactorID      string   `json:"factor_id"`
	RecoveryCodes []string `json:"recovery_codes,omitempty" doc:"Shown only here. They replace any earlier ones."`
	token
	mobileSession
}

func newEnrolledReply(e signin.Enrolled) enrolledReply {
	return enrolledReply{e.FactorID, e.RecoveryCodes, newToken(e.SignedIn.Token), newMobileSession(e.SignedIn)}
}

func (a API) confirmTOTP(r *rest.Request, sent tokenAndCode) (*rest.Response[enrolledReply], error) {
	e, err := a.Commands.SignIn.ConfirmTOTP(r.Context(), r.Command(), sent.mfaToken, r.Var("factorId"), sent.code)
	if errors.Is(err, user.ErrBadCode) { // A 401 would tell the app that its token has gone bad.
		err = domain.Invalid("code", "is wrong, or was already used")
	}
	return rest.Respond(newEnrolledReply(e)).WithPosition(e.Receipt), err
}

type recoveryCodes struct {
	Codes []string `json:"recovery_codes" doc:"Shown only here."`
}

func (a API) replaceRecoveryCodes(r *rest.Request) (*rest.Response[recoveryCodes], error) {
	codes, receipt, err := a.Commands.SignIn.ReplaceRecoveryCodes(r.Context(), r.Command())
	return rest.Respond(recoveryCodes{codes}).WithPosition(receipt), err
}

func (a API) removeFactor(r *rest.Request) (*rest.Response[message], error) {
	receipt, err := a.Commands.SignIn.RemoveFactor(r.Context(), r.Command(), r.Var("factorId"))
	return say("The factor is removed.").WithPosition(receipt), err
}

func init() {
	schema.Define[factorView]("Factor")
	schema.Define[enrolledReply]("Enrolled")
}
