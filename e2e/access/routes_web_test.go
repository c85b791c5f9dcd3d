package access

import (
	"maps"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

func init() {
	codeIssuers := writers.and(ownToken, ownCookie, foreignPartner).refusing(403, foreignToken, foreignCookie)
	maps.Copy(access, rows{
		"POST /api/signup":                   {everyone, 200, kit.Object("email", "{unique}@example.com", "password", kit.Password)},
		"POST /api/resend-verification":      {everyone, 200, kit.Object("email", "{email}")},
		"POST /api/check-email-verification": {everyone, 200, kit.Object("email", "{email}")},
		"POST /api/verify-email":             {everyone, 200, kit.Object("token", "{verifyToken}")},
		"POST /api/auth/session":             {everyone, 200, kit.Object("idToken", "{accessToken}")},
		"POST /api/auth/logout":              {everyone, 200, ""},

		"GET /api/me/status":                    {signedIn, 200, ""},
		"GET /api/profile":                      {signedIn, 200, ""},
		"POST /api/profile/complete":            {signedIn, 200, kit.Object("bio", "{unique}")},
		"POST /api/profile/upload-doc":          {signedIn, 200, kit.Form("licence", "a.pdf", kit.PDF)},
		"GET /api/profile/docs/{documentId}":    {ownerOnly, 200, ""},
		"DELETE /api/profile/docs/{documentId}": {ownerOnly, 200, ""},
		"GET /api/user/preferences":             {signedIn, 200, ""},
		"POST /api/user/preferences":            {signedIn, 200, kit.Object("language", "fr")},
		"POST /api/user/onboarding":             {signedIn, 200, `{"completed":true}`},
		"GET /api/user/stream":                  {signedIn, 200, ""},
		"GET /api/user/sessions":                {signedIn, 200, ""},
		"DELETE /api/user/sessions/{sessionId}": {ownerOnly, 200, ""},

		"POST /api/verification/create": {codeIssuers, 200, kit.Object("id", "{userId}", "purpose", "login")},
		"POST /api/verification/verify": {codeIssuers.refusing(401, foreignPartner), 200, kit.Object("id", "{userId}", "purpose", "pay", "code", "{code}")},
	})
	maps.Copy(props, makers{
		"documentId": func(s *scene) string {
			return kit.Upload(s.Bearer(s.get("accessToken")), "licence", "a.pdf", kit.PDF).Want(200).Text("user.documents.0.id")
		},
		"sessionId": func(s *scene) string {
			s.Cookie(s.get("accessToken"))
			return s.Bearer(s.get("accessToken")).Get("/api/user/sessions").Want(200).Text("sessions.0.id")
		},
		"code": func(s *scene) string {
			return s.Under("").Post("/api/verification/create", kit.Object("id", s.get("userId"), "purpose", "pay")).Want(200).Text("code")
		},
	})
}
