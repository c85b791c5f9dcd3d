package e2e

import "maps"

func init() {
	codeIssuers := writers.and(ownToken, ownCookie, foreignPartner).refusing(403, foreignToken, foreignCookie)
	maps.Copy(access, rows{
		"POST /api/signup":                   {everyone, 200, object("email", "{unique}@example.com", "password", password)},
		"POST /api/resend-verification":      {everyone, 200, object("email", "{email}")},
		"POST /api/check-email-verification": {everyone, 200, object("email", "{email}")},
		"POST /api/verify-email":             {everyone, 200, object("token", "{verifyToken}")},
		"POST /api/auth/session":             {everyone, 200, object("idToken", "{accessToken}")},
		"POST /api/auth/logout":              {everyone, 200, ""},

		"GET /api/me/status":                    {signedIn, 200, ""},
		"GET /api/profile":                      {signedIn, 200, ""},
		"POST /api/profile/complete":            {signedIn, 200, object("bio", "{unique}")},
		"POST /api/profile/upload-doc":          {signedIn, 200, form("licence", "a.pdf", pdf)},
		"GET /api/profile/docs/{documentId}":    {ownerOnly, 200, ""},
		"DELETE /api/profile/docs/{documentId}": {ownerOnly, 200, ""},
		"GET /api/user/preferences":             {signedIn, 200, ""},
		"POST /api/user/preferences":            {signedIn, 200, object("language", "fr")},
		"POST /api/user/onboarding":             {signedIn, 200, `{"completed":true}`},
		"GET /api/user/stream":                  {signedIn, 200, ""},
		"GET /api/user/sessions":                {signedIn, 200, ""},
		"DELETE /api/user/sessions/{sessionId}": {ownerOnly, 200, ""},

		"POST /api/verification/create": {codeIssuers, 200, object("id", "{userId}", "purpose", "login")},
		"POST /api/verification/verify": {codeIssuers.refusing(401, foreignPartner), 200, object("id", "{userId}", "purpose", "pay", "code", "{code}")},
	})
	maps.Copy(props, makers{
		"documentId": func(s *scene) string {
			return upload(s.bearer(s.get("accessToken")), "licence", "a.pdf", pdf).Want(200).Text("user.documents.0.id")
		},
		"sessionId": func(s *scene) string {
			s.cookie(s.get("accessToken"))
			return s.bearer(s.get("accessToken")).Get("/api/user/sessions").Want(200).Text("sessions.0.id")
		},
		"code": func(s *scene) string {
			return s.Under("").Post("/api/verification/create", object("id", s.get("userId"), "purpose", "pay")).Want(200).Text("code")
		},
	})
}
