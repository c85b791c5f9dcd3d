package pages

import (
	"net/http"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/page"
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
	return []page.Sample{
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
		{Name: "join-sign-in", Page: joinForm(member)},
		{Name: "join-sign-up", Page: joinForm(newcomer)},
		{Name: "join-reset-sent", Page: joinAfterResetPage(email)},
		{Name: "joined", Page: joinedPage(member)},
		{Name: "join-code", Page: factorForm(member, factorStep{}).Refusing("code", "page.factor.wrong")},
		{Name: "join-enrol", Page: factorForm(member, factorStep{factorID: token, secret: "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"})},
		{Name: "joined-recovery-codes", Page: withRecoveryCodes(joinedPage(member), []string{"abcd-efgh-ijkl-mnop"})},
		{Name: "link-expired", Page: page.ForError(http.StatusBadRequest, user.ErrBadLink)},
		{Name: "invitation-expired", Page: page.ForError(http.StatusBadRequest, account.ErrBadInvitation)},
		{Name: "error", Page: page.ForError(http.StatusConflict, user.ErrEmailTaken)},
	}
}
