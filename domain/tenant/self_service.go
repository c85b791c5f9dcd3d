package tenant

import "github.com/rollbook/rollbook/domain"

// The values of the setting SelfService.
const (
	SelfServiceSelfRegistered = "self-registered"
	SelfServiceEveryone       = "everyone"
	SelfServiceNobody         = "nobody"
)

// The settings for what users can do by mail.
var (
	CodeSignIn = Switch{
		Info: Info{
			Name: "codeSignIn", Flag: "code-sign-in",
			Section: SectionGeneral, Label: "Users may sign in with a mailed code",
			Help: "Let users sign in with a mailed code.",
		},
		field: plain(func(s *Settings) *bool { return &s.CodeSignIn }),
	}

	SelfService = Value[string]{
		Info: Info{
			Name: "selfService", Flag: "self-service", Placeholder: "WHO",
			Section: SectionGeneral, Label: "Self-service",
			Help: "Who may change their own email and delete their own account: " +
				"self-registered, which is the default, everyone or nobody.",
			Example: SelfServiceSelfRegistered,
		},
		Parse: func(s string) (string, error) {
			return domain.OneOf(s, SelfServiceSelfRegistered, SelfServiceEveryone, SelfServiceNobody)
		},
		field: plain(func(s *Settings) *string { return &s.SelfService }),
	}
)

// AllowsSelfService reports whether a user may change their own email, and delete their own account.
func (s Settings) AllowsSelfService(selfRegistered bool) bool {
	switch s.SelfService {
	case SelfServiceEveryone:
		return true
	case SelfServiceNobody:
		return false
	}
	return selfRegistered
}
