package pages

import (
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	accountpages "github.com/rollbook/rollbook/httpapi/pages/account"
	"github.com/rollbook/rollbook/httpapi/pages/federation"
)

// Samples lists every page, for the console's preview. A test renders each in each language.
func Samples() []page.Sample {
	const email, token = "user@example.com", "example"
	minPassword := tenant.MinPasswordLength.Min
	link := signin.LinkInfo{Email: email, HasPassword: true, MinPassword: minPassword}
	unproven := signin.LinkInfo{Email: email, HasPassword: true, Unproven: true, MinPassword: minPassword}
	member := invitation{token: token}
	member.Email, member.Organisation, member.Role = email, "Example Ltd", domain.RoleMember
	newcomer := member
	newcomer.isNew, newcomer.minPassword = true, minPassword
	present := member
	present.signedIn = true
	s := screen{
		href: func(string) string { return "#" }, login: email, app: "Example App",
		offersSignUp: true, offersCode: true, offersPasskey: true,
		issuers: []page.Link{issuerButton("Google", "#")}, leadsByDomain: true,
	}
	const secret = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"
	enrolling := hosted.Challenge{FactorID: token, Secret: secret, URI: "otpauth://totp/Example?secret=" + secret}
	return slices.Concat([]page.Sample{
		{Name: "sign-in", Page: s.signIn()},
		{Name: "sign-in-refused", Page: s.signIn().Refusing("password", "page.sign-in.wrong")},
		{Name: "passkey-refused", Page: refusingPasskey(s.signIn())},
		{Name: "signed-in", Page: s.signedIn(email, "#")},
		{Name: "code-request", Page: s.askForCode()},
		{Name: "code", Page: s.enterCode()},
		{Name: "factor", Page: s.factor(hosted.Challenge{Methods: []string{"totp", "passkey"}})},
		{Name: "factor-passkey", Page: s.factor(hosted.Challenge{Methods: []string{"passkey"}})},
		{Name: "factor-required", Page: s.factor(hosted.Challenge{})},
		{Name: "factor-enrol", Page: s.factor(enrolling)},
		{Name: "recovery-codes", Page: recoveryCodesPage([]string{"abcd-efgh-ijkl-mnop"}, "#")},
		{Name: "sign-up-request", Page: s.signUp()},
		{Name: "sign-up-closed", Page: screen{href: s.href}.signUp()},
		{Name: "sign-up-sent", Page: s.signUpSent()},
		{Name: "reset-request", Page: s.askForReset()},
		{Name: "reset-requested", Page: s.resetSent()},
		{Name: "sign-up", Page: signUpForm(link, token)},
		{Name: "password-refused", Page: signUpForm(link, token).Refusing("password", "error.password.short")},
		{Name: "verify", Page: verifyForm(link, token)},
		{Name: "verify-unproven", Page: verifyForm(unproven, token)},
		{Name: "verified", Page: verifiedPage(user.User{}, token)},
		{Name: "reset", Page: resetForm(link, token)},
		{Name: "reset-unproven", Page: resetForm(unproven, token)},
		{Name: "set-password", Page: resetForm(signin.LinkInfo{Email: email, MinPassword: minPassword}, token)},
		{Name: "password-set", Page: resetPage()},
		{Name: "not-me", Page: notMeForm(email, token)},
		{Name: "reset-sent", Page: resetSentPage(email)},
		{Name: "undo-email", Page: undoEmailForm(link, token)},
		{Name: "email-restored", Page: emailRestoredPage()},
		{Name: "join-sign-in", Page: s.join(member)},
		{Name: "join-sign-up", Page: s.join(newcomer)},
		{Name: "join", Page: s.join(present)},
		{Name: "joined", Page: joinedPage(member)},
		{Name: "sign-in-expired", Page: page.ForError(http.StatusGone, page.ErrLapsed)},
		{Name: "link-expired", Page: page.ForError(http.StatusBadRequest, user.ErrBadLink)},
		{Name: "invitation-expired", Page: page.ForError(http.StatusBadRequest, account.ErrBadInvitation)},
		{Name: "error", Page: page.ForError(http.StatusConflict, user.ErrEmailTaken)},
	}, accountpages.Samples(), federation.Samples())
}
