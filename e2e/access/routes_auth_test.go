package access

import (
	"maps"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

func init() {
	const post = "POST " + kit.AuthAPI
	maps.Copy(access, rows{
		post + "/request-verification":   {everyone, 200, kit.Object("email", "{unique}@example.com")},
		post + "/verify-token":           {everyone, 200, kit.Object("token", "{signUpToken}")},
		post + "/complete-signup":        {everyone, 201, kit.Object("token", "{signUpToken}", "password", kit.Password)},
		post + "/signup":                 {everyone, 200, kit.Object("firebase_id_token", "{idToken}")},
		post + "/login":                  {everyone, 200, kit.Object("email", "{email}", "password", kit.Password)},
		post + "/custom-token":           {everyone, 200, kit.Object("token", "{customToken}")},
		post + "/password-reset":         {everyone, 200, kit.Object("email", "{email}")},
		post + "/password-reset/confirm": {everyone, 200, kit.Object("token", "{resetToken}", "new_password", kit.Password)},
		post + "/password":               {tokenHolders, 200, kit.Object("current_password", kit.Password, "new_password", "Another-horse-2")},
		post + "/token/refresh":          {tokenHolders, 200, ""},
		post + "/logout":                 {tokenHolders, 200, ""},
		"GET " + kit.AuthAPI + "/me":     {tokenHolders, 200, ""},

		"GET /link/sign-up":         {everyone, 200, "token={signUpToken}"},
		"POST /link/sign-up":        {everyone, 200, "token={signUpToken}&password=" + kit.Password},
		"GET /link/verify-email":    {everyone, 200, "token={verifyToken}"},
		"POST /link/verify-email":   {everyone, 200, "token={verifyToken}"},
		"GET /link/not-me":          {everyone, 200, "token={notMeToken}"},
		"POST /link/not-me":         {everyone, 200, "token={notMeToken}"},
		"GET /link/reset-password":  {everyone, 200, "token={resetToken}"},
		"POST /link/reset-password": {everyone, 200, "token={resetToken}&password=" + kit.Password},
	})
}
