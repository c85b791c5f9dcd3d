package usermodel

import "slices"

// LastSignInSQL selects the last sign-in of the user u, as WithLastSignIn takes it.
// path is SQL for the ID of their tenant's PathLastSignIn.
func LastSignInSQL(path string) string {
	return `(SELECT text FROM rollbook_users.user_values WHERE number = u.number AND path = ` + path + ` LIMIT 1)`
}

// WithLastSignIn completes a stored document, which lacks the last sign-in because that changes so often.
func WithLastSignIn(document, at []byte) []byte {
	if len(document) == 0 || at == nil {
		return document
	}
	return slices.Concat(document[:len(document)-len("}")], []byte(`,"`+PathLastSignIn+`":"`), at, []byte(`"}`))
}
