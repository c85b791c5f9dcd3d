package kit

import (
	"encoding/base32"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// Authenticator is an enrolled authenticator app. The code of the present time step has been used.
type Authenticator struct {
	Tn               Tenant
	FactorID, Secret string
	RecoveryCodes    []string
}

// EnrolTOTP gives the person a factor, which their own session has then passed.
func (p Person) EnrolTOTP() Authenticator {
	p.Tn.T.Helper()
	app := p.Tn.NewAuthenticator(p.Post(AuthAPI+"/factors/totp", ""))
	confirmed := p.Post(app.ConfirmPath(), Object("code", app.Code(0))).Want(200)
	for _, code := range confirmed.At("recovery_codes").([]any) {
		app.RecoveryCodes = append(app.RecoveryCodes, code.(string))
	}
	return app
}

// NewAuthenticator returns the app of an enrolment that has just started.
func (tn Tenant) NewAuthenticator(started *api.Reply) Authenticator {
	tn.T.Helper()
	return Authenticator{Tn: tn, FactorID: started.Want(201).Text("factor_id"), Secret: started.Text("secret")}
}

// ConfirmPath is where the enrolment is finished.
func (a Authenticator) ConfirmPath() string { return AuthAPI + "/factors/" + a.FactorID + "/confirm" }

// Code returns the code that the app shows so many time steps from now.
func (a Authenticator) Code(steps int) string {
	a.Tn.T.Helper()
	code, err := totp.GenerateCode(a.Secret, time.Now().Add(time.Duration(steps)*30*time.Second))
	expect.NoError(a.Tn.T, err)
	return code
}

// RawSecret returns the secret's bytes.
func (a Authenticator) RawSecret() []byte {
	raw, err := base32.StdEncoding.DecodeString(a.Secret)
	expect.NoError(a.Tn.T, err)
	return raw
}

// MFAToken returns the token of the auth API's refusal for a factor that is due.
func MFAToken(refusal *api.Reply) string {
	return refusal.Want(403).Has("details.code", `"mfa_required"`).Text("details.mfa_token")
}

// PassFactor finishes a sign-in with a code.
func (tn Tenant) PassFactor(mfaToken, code string) *api.Reply {
	tn.T.Helper()
	return Anonymous(tn.T, tn.Site).Post(AuthAPI+"/mfa", Object("mfa_token", mfaToken, "code", code))
}
