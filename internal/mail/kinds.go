package mail

import "github.com/rollbook/rollbook/domain/locale"

// Kind is what an email is for. Its texts are mail.KIND.subject, .lead and .otherwise, and for a link also .action.
type Kind string

// The kinds of email. Each has a row in kinds.
const (
	SignUp      Kind = "sign-up"
	VerifyEmail Kind = "verify-email"
	ResetWeb    Kind = "reset-web"
	ResetApp    Kind = "reset-app"
	SetPassword Kind = "set-password"
	Code        Kind = "code"

	JoinOrganisation Kind = "join-organisation"

	SignInCode            Kind = "sign-in-code"
	ChangeEmail           Kind = "change-email"
	EmailChanged          Kind = "email-changed"
	PasswordChanged       Kind = "password-changed"
	FactorAdded           Kind = "factor-added"
	FactorRemoved         Kind = "factor-removed"
	EmailReplaced         Kind = "email-replaced"
	RecoveryCodesReplaced Kind = "recovery-codes-replaced"
	TakenOver             Kind = "taken-over"
)

// secret is what an email carries.
type secret int

const (
	noSecret secret = iota // a notice
	aLink
	aCode
)

var kinds = map[Kind]struct {
	carries secret
	// example fills the kind's own placeholders in a preview.
	example locale.Values
}{
	SignUp:           {carries: aLink},
	VerifyEmail:      {carries: aLink},
	ResetWeb:         {carries: aLink},
	ResetApp:         {carries: aLink},
	SetPassword:      {carries: aLink},
	Code:             {carries: aCode},
	JoinOrganisation: {carries: aLink, example: locale.Values{"organisation": "Example Ltd"}},
	SignInCode:       {carries: aCode},
	ChangeEmail:      {carries: aCode},
	EmailChanged:     {carries: aLink, example: locale.Values{"email": "new@example.com"}},
	PasswordChanged:  {carries: noSecret},
	FactorAdded:      {carries: noSecret},
	FactorRemoved:    {carries: noSecret},

	EmailReplaced:         {carries: noSecret},
	RecoveryCodesReplaced: {carries: noSecret},
	TakenOver:             {carries: noSecret},
}

func (k Kind) key(part string) locale.Key { return locale.Key("mail." + string(k) + "." + part) }
