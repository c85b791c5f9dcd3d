package clients

import (
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/rollbook/rollbook/ops/terminal"
)

type client struct {
	ClientID, Name                                 string
	CreatedAt                                      time.Time
	TokenLifetimeSeconds, PartnerRequestsPerMinute int

	SelfSignUp                                  bool
	Host, MailFrom                              string
	CORSOrigins                                 []string
	SignUpURL, VerifyURL, ResetURL, AppResetURL string

	AnonymousAccounts bool
	AccountTypes      []accountType

	AccessTokenLifetimeSeconds, CookieLifetimeSeconds, SessionLifetimeSeconds int

	SignUpsPerAddress, MailsPerRecipient, CodesPerUser int
	LoginFailuresPerAccount, LoginFailuresPerAddress   int

	FirebaseProjectID      string
	FirebaseServiceAccount struct{ ClientEmail string }
	Issuers                []issuer
}

// print names each setting by its flag.
func (c client) print(out io.Writer) error {
	var types []string
	for _, t := range c.AccountTypes {
		types = append(types, t.String())
	}
	rows := [][]string{
		{"client", c.ClientID},
		{"created", c.CreatedAt.Format(time.RFC3339)},
		{"name", c.Name},
		{"token-lifetime", duration(c.TokenLifetimeSeconds)},
		{"partner-requests-per-minute", limit(c.PartnerRequestsPerMinute, "min")},
		{"self-sign-up", strconv.FormatBool(c.SelfSignUp)},
		{"anonymous-accounts", strconv.FormatBool(c.AnonymousAccounts)},
		{"account-types", strings.Join(types, ",")},
		{"host", c.Host},
		{"cors-origins", strings.Join(c.CORSOrigins, ",")},
		{"mail-from", c.MailFrom},
		{"sign-up-url", c.SignUpURL},
		{"verify-url", c.VerifyURL},
		{"reset-url", c.ResetURL},
		{"app-reset-url", c.AppResetURL},
		{"access-token-lifetime", duration(c.AccessTokenLifetimeSeconds)},
		{"cookie-lifetime", duration(c.CookieLifetimeSeconds)},
		{"session-lifetime", duration(c.SessionLifetimeSeconds)},
		{"sign-ups-per-address", limit(c.SignUpsPerAddress, "h")},
		{"mails-per-recipient", limit(c.MailsPerRecipient, "h")},
		{"codes-per-user", limit(c.CodesPerUser, "h")},
		{"login-failures-per-account", limit(c.LoginFailuresPerAccount, "15min")},
		{"login-failures-per-address", limit(c.LoginFailuresPerAddress, "15min")},
		{"firebase-project", c.FirebaseProjectID},
		{"firebase-service-account", c.FirebaseServiceAccount.ClientEmail},
	}
	for _, trusted := range c.Issuers {
		rows = append(rows, []string{"issuer", trusted.String()})
	}
	return terminal.Table(out, rows...)
}

func duration(seconds int) string { return (time.Duration(seconds) * time.Second).String() }

func limit(most int, window string) string {
	if most == 0 {
		return "no limit"
	}
	return strconv.Itoa(most) + "/" + window
}
