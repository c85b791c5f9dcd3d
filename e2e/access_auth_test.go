package e2e

import "maps"

func init() {
	const post = "POST " + authAPI
	maps.Copy(access, rows{
		post + "/request-verification":   {everyone, 200, object("email", "{unique}@example.com")},
		post + "/verify-token":           {everyone, 200, object("token", "{signUpToken}")},
		post + "/complete-signup":        {everyone, 201, object("token", "{signUpToken}", "password", password)},
		post + "/signup":                 {everyone, 200, object("firebase_id_token", "{idToken}")},
		post + "/login":                  {everyone, 200, object("email", "{email}", "password", password)},
		post + "/custom-token":           {everyone, 200, object("token", "{customToken}")},
		post + "/password-reset":         {everyone, 200, object("email", "{email}")},
		post + "/password-reset/confirm": {everyone, 200, object("token", "{resetToken}", "new_password", password)},
		post + "/password":               {tokenHolders, 200, object("current_password", password, "new_password", "Another-horse-2")},
		post + "/token/refresh":          {tokenHolders, 200, ""},
		post + "/logout":                 {tokenHolders, 200, ""},
		"GET " + authAPI + "/me":         {tokenHolders, 200, ""},

		"GET /link/sign-up":         {everyone, 200, "token={signUpToken}"},
		"POST /link/sign-up":        {everyone, 200, "token={signUpToken}&password=" + password},
		"GET /link/verify-email":    {everyone, 200, "token={verifyToken}"},
		"POST /link/verify-email":   {everyone, 200, "token={verifyToken}"},
		"GET /link/not-me":          {everyone, 200, "token={notMeToken}"},
		"POST /link/not-me":         {everyone, 200, "token={notMeToken}"},
		"GET /link/reset-password":  {everyone, 200, "token={resetToken}"},
		"POST /link/reset-password": {everyone, 200, "token={resetToken}&password=" + password},
	})
}
