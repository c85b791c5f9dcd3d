package input

import (
	"bytes"
	"errors"
	"strings"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/timezone"
)

// Only returns the reader of a body that holds one required text. Other fields are ignored.
func Only[T any](name string, parse func(string) (T, error), options ...schema.Option) func(*Fields) T {
	return func(f *Fields) T {
		defer f.IgnoreRest()
		return Required(f, name, parse, options...)
	}
}

// OnlyEmail reads a body that holds an email. Other fields are ignored.
func OnlyEmail(f *Fields) user.Email { return Only("email", user.ParseEmail, schema.Email)(f) }

// ReadOptional is Read for a body that may be left out.
func ReadOptional[T any](body []byte, read func(*Fields) T) (T, error) {
	if len(bytes.TrimSpace(body)) == 0 {
		body = []byte("{}")
	}
	return Read(body, read)
}

// CheckNoFields refuses the fields of a body that was sent to a route which reads none. What is not JSON is ignored.
func CheckNoFields(body []byte) error {
	_, err := Read(body, func(*Fields) struct{} { return struct{}{} })
	if errors.Is(err, ErrNotJSON) {
		return nil
	}
	return err
}

// Required reads a string that must be there.
func Required[T any](f *Fields, name string, parse func(string) (T, error), options ...schema.Option) T {
	f.Require(name)
	return Text(f, name, parse, options...).Value()
}

// ChosenPassword documents a password that a user chooses. The commands hold it to that rule, which is the tenant's.
func ChosenPassword(s *schema.Schema) {
	schema.MinLength(tenant.MinPasswordLength.Min)(s)
	schema.Doc("Not a common password, and no shorter than the client's minPasswordLength.")(s)
}

// NewPassword reads a required password that a user chooses.
func NewPassword(f *Fields, name string) user.Password {
	return Required(f, name, Password(0), ChosenPassword)
}

// Password returns the parser of a password with at least so many characters.
func Password(minLength int) func(string) (user.Password, error) {
	return func(s string) (user.Password, error) { return user.ParsePassword(s, minLength) }
}

// LinkToken reads the token of a mailed link.
func LinkToken(f *Fields) string {
	return Required(f, "token", NotBlank, schema.Doc("From the mailed link."))
}

// Login is an email or a username, and a password, as they were typed.
type Login struct {
	Name     user.Login
	Password user.Password
}

// ReadLogin holds neither field to the rules for new ones, which an imported user may never have met.
func ReadLogin(f *Fields) Login {
	defer f.IgnoreRest()
	f.Describe(schema.Doc("Send `email` or `username`."))
	name := Text(f, "email", AsIs[string], schema.Doc("An email, or a username.")).Value()
	if strings.TrimSpace(name) == "" {
		name = Text(f, "username", AsIs[string], schema.Doc("Counts only if there is no email.")).Value()
	}
	if strings.TrimSpace(name) == "" {
		f.Refuse("email", "is required, unless there is a username")
	}
	return Login{Name: user.Login(name), Password: Required(f, "password", Password(0))}
}

// Preferences reads the preferences that a user's devices share.
func Preferences(f *Fields) user.PreferencesPatch {
	f.Describe(schema.MergePatch, schema.Doc("Absent keeps, null restores the default."))
	return user.PreferencesPatch{
		CommunicationMethod:  Text(f, "communicationMethod", user.ParseCommunicationMethod),
		Language:             Text(f, "language", user.ParseLanguage, schema.Doc("ISO 639-1.")),
		Timezone:             Text(f, "timezone", timezone.Parse, schema.Doc("An IANA time zone.")),
		NotificationsEnabled: Bool(f, "notificationsEnabled"),
		Theme:                Text(f, "theme", user.ParseTag, schema.MaxLength(64)),
	}
}
