package input

import "github.com/rollbook/rollbook/domain/user"

// Only reads a body that holds one required text. Other fields are ignored.
func Only[T any](body []byte, name string, parse func(string) (T, error)) (T, error) {
	return Read(body, func(f *Fields) T {
		defer f.IgnoreRest()
		return Required(f, name, parse)
	})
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
