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
}

func (k Kind) key(part string) locale.Key { return locale.Key("mail." + string(k) + "." + part) }
