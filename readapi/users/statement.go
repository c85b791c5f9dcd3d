package users

import (
	"strconv"

	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// source is where a query finds its rows, which may be those of the present or of a past time.
type source interface {
	// users returns a relation like the table users, with one tenant's rows.
	users(s *statement) string
	// values returns a relation like the table user_values.
	values(s *statement) string
	// shown selects two columns for a row u of users: what is stored of its document, or null if that is larger than
	// maxBytes, and its last sign-in.
	shown(s *statement, maxBytes int) string
	// document returns the document that those columns give.
	document(stored, lastSignIn []byte) ([]byte, error)
}

// present is the source of a tenant's users as they are now.
type present struct {
	tenant string
}

func (p present) users(s *statement) string {
	return `(SELECT * FROM rollbook_users.users WHERE tenant = ` + s.param(p.tenant) + `)`
}

func (present) values(*statement) string { return `rollbook_users.user_values` }

func (present) shown(s *statement, maxBytes int) string {
	return `CASE WHEN octet_length(u.document) <= ` + s.param(maxBytes) + ` THEN u.document END, u.last_sign_in`
}

func (present) document(stored, lastSignIn []byte) ([]byte, error) {
	return usermodel.WithLastSignIn(stored, lastSignIn), nil
}

// statement is SQL that is put together from fixed parts. Every value in it is a parameter.
//
// The read models have no statistics, so a statement leaves the planner no choice that matters: LIMIT or OFFSET 0 keeps
// a subquery from being merged into a join, and a partial index is used only where its predicate is stated.
type statement struct {
	from source
	sql  string
	args []any
}

// byCreation is the order in which many users' rows are grouped. Much of it comes from the indexes as it is.
// A hash table would do worse: the planner expects few rows, and the table would spill to disk again and again.
const byCreation = ` ORDER BY created_at, id`

func (s *statement) param(value any) string {
	s.args = append(s.args, value)
	return "$" + strconv.Itoa(len(s.args))
}

// bytes passes a key, or another text that need not be UTF-8.
func (s *statement) bytes(text string) string { return s.param([]byte(text)) + "::bytea" }

func (s *statement) bytesArray(texts []string) string {
	array := make([][]byte, len(texts))
	for i, text := range texts {
		array[i] = []byte(text)
	}
	return s.param(array) + "::bytea[]"
}

func (s *statement) users() string  { return s.from.users(s) }
func (s *statement) values() string { return s.from.values(s) }

// usersOf joins each row c of a query with its user u.
func (s *statement) usersOf(candidates string) string {
	return `(` + candidates + `) c, LATERAL (SELECT * FROM ` + s.users() + ` u WHERE id = c.id LIMIT 1) u`
}
