package access

import (
	"maps"
	"regexp"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

func init() {
	const post = "POST " + kit.AuthAPI
	maps.Copy(access, rows{
		post + "/code":         {everyone, 200, kit.Object("email", "{email}")},
		post + "/code/confirm": {everyone, 200, kit.Object("email", "{email}", "code", "{signInCode}")},
		post + "/email":        {tokenHolders, 200, kit.Object("new_email", "{unique}@example.com", "password", kit.Password)},
		// A code is of one user, so those who are served get as far as its refusal.
		post + "/email/confirm":         {tokenHolders, 400, kit.Object("new_email", "{unique}@example.com", "code", "wrong")},
		"DELETE " + kit.AuthAPI + "/me": {tokenHolders, 200, kit.Object("password", kit.Password)},

		"GET /link/undo-email-change":  {everyone, 200, "token={undoToken}"},
		"POST /link/undo-email-change": {everyone, 200, "token={undoToken}&password=" + kit.Password},
	})
	code := regexp.MustCompile(`(?m)^\d{6}$`)
	maps.Copy(props, makers{
		"signInCode": func(s *scene) string {
			s.Visitor().Post(kit.AuthAPI+"/code", kit.Object("email", s.get("email"))).Want(200)
			return code.FindString(s.LastMail(s.get("email")))
		},
		"undoToken": func(s *scene) string {
			p, to := s.NewPerson(), kit.NewEmail()
			p.Post(kit.AuthAPI+"/email", kit.Object("new_email", to)).Want(200)
			p.Post(kit.AuthAPI+"/email/confirm", kit.Object("new_email", to, "code", code.FindString(s.LastMail(to)))).Want(200)
			_, token := kit.LinkIn(s.LastMail(p.Email))
			return token
		},
	})
}
