package input

import (
	"bytes"
	"errors"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/timezone"
)

// Only reads a body that holds one required text. Other fields are ignored.
func Only[T any](body []byte, name string, parse func(string) (T, error)) (T, error) {
	return Read(body, func(f *Fields) T {
		defer f.IgnoreRest()
		return Required(f, name, parse)
	})
}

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
func Required[T any](f *Fields, name string, parse func(string) (T, error)) T {
	f.Require(name)
	return Text(f, name, parse).Value()
}

// Password returns the parser of a password with at least so many characters.
func Password(least int) func(string) (user.Password, error) {
	return func(s string) (user.Password, error) { return user.ParsePassword(s, least) }
}

// Login is an email and a password, as they were typed.
type Login struct {
	Email    user.Email
	Password user.Password
}

// ReadLogin holds neither field to the rules for new ones, which an imported user may never have met.
func ReadLogin(body []byte) (Login, error) {
	return Read(body, func(f *Fields) Login {
		defer f.IgnoreRest()
		return Login{Email: user.Email(Required(f, "email", NotBlank)), Password: Required(f, "password", Password(0))}
	})
}

// Preferences reads the preferences that a user's devices share.
func Preferences(f *Fields) user.PreferencesPatch {
	return user.PreferencesPatch{
		CommunicationMethod:  Text(f, "communicationMethod", user.ParseCommunicationMethod),
		Language:             Text(f, "language", user.ParseLanguage),
		Timezone:             Text(f, "timezone", timezone.Parse),
		NotificationsEnabled: Bool(f, "notificationsEnabled"),
		Theme:                Text(f, "theme", user.ParseTag),
	}
}
