package access

import (
	"maps"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

func init() {
	const factors = kit.AuthAPI + "/factors"
	maps.Copy(access, rows{
		"POST " + kit.AuthAPI + "/mfa": {everyone, 200, kit.Object("mfa_token", "{mfaToken}", "code", "{recoveryCode}")},
		"GET " + factors:               {tokenHolders, 200, ""},
		"POST " + factors + "/totp":    {tokenHolders, 201, ""},
		// A factor is of one user, so those who are served get as far as its refusal.
		"POST " + factors + "/{factorId}/confirm": {tokenHolders, 404, kit.Object("code", "123456")},
		"DELETE " + factors + "/{factorId}":       {tokenHolders, 404, ""},
		"POST " + factors + "/recovery-codes":     {tokenHolders, 409, ""},

		"DELETE /api/client/{clientId}/users/{userId}/factors": {writers, 200, ""},
	})
	challenged := func(prop string) func(*scene) string {
		return func(s *scene) string {
			p := s.NewPerson()
			s.props["recoveryCode"] = p.EnrolTOTP().RecoveryCodes[0]
			s.props["mfaToken"] = kit.MFAToken(s.Login(p.Email, kit.Password))
			return s.props[prop]
		}
	}
	maps.Copy(props, makers{"mfaToken": challenged("mfaToken"), "recoveryCode": challenged("recoveryCode")})
	fixtures["factorId"] = func(s *scene) string { return s.NewPerson().EnrolTOTP().FactorID }
	fixtures["unfinishedSignIn"] = challenged("mfaToken")
	credentials = append(credentials, credential{"mfa_token as bearer", "Authorization", "Bearer {unfinishedSignIn}", none})
}
