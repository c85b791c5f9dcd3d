package usermodel

import (
	"encoding/base32"
	"strings"
	"sync"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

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
	return `CREATE INDEX IF NOT EXISTS ` + name + ` ON model.users (tenant, ` + k.Column + `, id, since)
		WHERE ` + k.Predicate
}

func (k SortKey) pastIndex(name string) string {
	return `CREATE INDEX IF NOT EXISTS ` + name + ` ON model.past_users (tenant, ` + k.Column + `, id, until, since)
		WHERE ` + k.Predicate
}

// maxNameKeyBytes holds the first 128 letters of a name, or 85 Chinese characters.
const maxNameKeyBytes = 256

// nameKeyEncoding keeps the order of bytes.
var nameKeyEncoding = base32.HexEncoding.WithPadding(base32.NoPadding)

// nameCollator is not safe for concurrent use.
type nameCollator struct {
	*collate.Collator
	buffer collate.Buffer
}

var nameCollators = sync.Pool{New: func() any {
	return &nameCollator{Collator: collate.New(language.Und, collate.Loose)}
}}

// NameKey orders names by the Unicode Collation Algorithm, without case, accents or width.
func NameKey(name string) string {
	c := nameCollators.Get().(*nameCollator)
	defer nameCollators.Put(c)
	c.buffer.Reset()
	// The collation's tables are older than some pairs of cases, and tell the kinds of apostrophe apart.
	key := c.KeyFromString(&c.buffer, strings.Map(plainPunctuation, domain.Fold(name)))
	return nameKeyEncoding.EncodeToString(key[:min(len(key), maxNameKeyBytes)])
}
