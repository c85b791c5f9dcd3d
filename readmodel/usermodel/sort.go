package usermodel

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/rollbook/rollbook/domain"
)

// SortKey is a column of the table users that has an index on (tenant, column, id).
type SortKey struct {
	Column string
	// Predicate is true of every row, and a query must state it to use the index. Without statistics, the planner
	// cannot tell a small table's indexes apart, and might keep a plan that finds one id by reading a whole tenant.
	Predicate string
}

// The sort keys.
var (
	ByCreation = SortKey{"created_at", "created_at > '-infinity'"}
	ByUpdate   = SortKey{"updated_at", "updated_at > '-infinity'"}
	ByEmail    = SortKey{"email_key", "email_key >= ''"}
	ByName     = SortKey{"name_key", "name_key >= ''"}
)

func (k SortKey) index(name string) string {
	return `CREATE INDEX IF NOT EXISTS ` + name + ` ON model.users (tenant, ` + k.Column + `, id) WHERE ` + k.Predicate
}

// NameKey orders display names without case or accents.
func NameKey(name string) string {
	const maxBytes = 512
	key := strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII && unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(domain.Fold(name)))
	return strings.ToValidUTF8(key[:min(len(key), maxBytes)], "")
}
