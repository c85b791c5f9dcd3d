package account

import (
	"time"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readapi/sessions"
)

// Samples lists every page, with example values.
func Samples() []page.Sample {
	const secret = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"
	at := time.Date(2026, time.March, 4, 9, 30, 0, 0, time.UTC)
	var fresh pages
	fresh.me.Email = "user@example.com"
	p := fresh
	p.me.Profile = user.NewProfile(user.PersonalInfo{FirstName: "Example", LastName: "User"})
	p.me.Factors.List = []user.Factor{
		{Kind: user.FactorPasskey, Name: "Laptop", AddedAt: at}, {Kind: user.FactorTOTP, AddedAt: at},
	}
	browser := sessions.Session{StartedAt: at, Device: session.NewDevice("Mozilla/5.0 (Macintosh) Firefox/140.0", "192.0.2.1")}
	full := overview{
		access:   signin.OwnAccess{HasPassword: true, SelfService: true},
		sessions: []signIn{{Session: browser, apps: []string{"Wiki"}, current: true}, {Session: sessions.Session{StartedAt: at}}},
		organisations: []accounts.Membership{
			{Name: "Example Ltd", Role: domain.RoleOwner}, {Role: domain.RoleMember, Via: "example"},
		},
		notice: saved, offersPasskeys: true,
	}
	enrolment := signin.TOTPEnrolment{Secret: secret, URI: "otpauth://totp/Example?secret=" + secret}
	return []page.Sample{
		{Name: "account", Page: p.overviewPage(full)},
		{Name: "account-new", Page: fresh.overviewPage(overview{sessions: full.sessions[:1]})},
		{Name: "account-profile", Page: p.profileForm()},
		{Name: "account-preferences", Page: p.preferencesForm()},
		{Name: "account-email", Page: p.emailForm("")},
		{Name: "account-email-code", Page: p.emailCodeForm("new@example.com")},
		{Name: "account-password", Page: p.passwordForm()},
		{Name: "account-first-password", Page: p.firstPasswordForm()},
		{Name: "account-authenticator", Page: fresh.totpForm()},
		{Name: "account-authenticator-code", Page: p.totpCodeForm(enrolment)},
		{Name: "account-passkey", Page: p.passkeyForm()},
		{Name: "account-remove-factor", Page: p.removeFactorForm(p.me.Factors.List[0])},
		{Name: "account-replace-codes", Page: p.recoveryCodesForm()},
		{Name: "account-recovery-codes", Page: p.recoveryCodesPage([]string{"abcd-efgh-ijkl-mnop"})},
		{Name: "account-leave", Page: p.leaveForm(full.organisations[0])},
		{Name: "account-delete", Page: p.deleteForm()},
		{Name: "account-last-owner", Page: p.lastOwnerPage(full.organisations[:1])},
		{Name: "account-deleted", Page: deletedPage()},
	}
}
