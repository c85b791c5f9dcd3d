package user

// Login is what someone types to say who they are: an email or a username. It need not be valid as either.
type Login string

// Username returns the login as a username, if it is one. No email is, as a username has no @.
func (l Login) Username() (Username, bool) {
	name, err := ParseImportedUsername(string(l))
	return name, err == nil
}

// Key is the same for all spellings of a login, and equals the Canonical of an email and the Key of a username.
func (l Login) Key() string { return Email(l).Canonical() }
