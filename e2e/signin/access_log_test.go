package signin

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestEachWayOfFailingToSignInIsOnRecordOnTheOtherInstance(t *testing.T) {
	tn, issuer := withCorp(t, `"domains":["corp.example"]`)
	tn.Configure(`{"codeSignIn":true}`)
	p := tn.NewPerson()
	p.EnrolTOTP()

	mfaToken := kit.MFAToken(tn.Login(p.Email, kit.Password))
	tn.PassFactor(mfaToken, "00000000").Want(401)
	tn.PassFactor(mfaToken, "not-a-recovery-code").Want(401)
	sendCode(tn, 0, p.Email, "wrong").Want(401)
	issuer.WillSignIn(verified(p.Email))
	viaCorp(tn.NewBrowser()).Want(409)
	issuer.WillSignIn(oidctest.SignIn{Claims: oidctest.Claims{Audience: "other"}})
	viaCorp(tn.NewBrowser()).Want(503)

	methods := func(query string) []string {
		return tn.OnInstance(1).Get("/access-log?kind=sign_in_failed"+query).Want(200).Column("entries", "method")
	}
	rig.Eventually(t, "the other instance shows every failure", func() bool { return len(methods("")) >= 5 })
	all := []string{"fed", "fed", "email", "recovery_code", "otp"}
	kit.Same(t, "the failures", all, methods(""))
	kit.Same(t, "the attempts on the user", all[1:], methods("&userId="+p.ID))
}
