package users

import (
	"encoding/base64"
	"errors"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// Sort is the path that users are ordered by.
type Sort string

// The orders that have a column.
const (
	ByCreatedAt   Sort = "createdAt"
	ByUpdatedAt   Sort = "updatedAt"
	ByDisplayName Sort = "displayName"
	ByEmail       Sort = "email"
)

var sortKeys = map[Sort]usermodel.SortKey{
	ByCreatedAt:   usermodel.ByCreation,
	ByUpdatedAt:   usermodel.ByUpdate,
	ByDisplayName: usermodel.ByName,
	ByEmail:       usermodel.ByEmail,
}

// ParseSort reads one of the orders in any case, or another path that holds values.
func ParseSort(text string) (Sort, error) {
	path, err := filter.ParsePath(text)
	if err != nil {
		return "", err
	}
	f, err := lookUp(path)
	if err != nil || f.storage == object || f.storage == idColumn {
		return "", errors.New("must be createdAt, updatedAt, displayName, email, lastSignInAt or a path such as attributes.plan")
	}
	return Sort(f.name), nil
}

func (q Query) order() order {
	if column, ok := sortKeys[q.Sort]; ok {
		return order{column: column, descending: q.Descending}
	}
	return order{path: new(usermodel.NewPath(q.Tenant, string(q.Sort))), descending: q.Descending}
}

// Attribute is a value that a user's attribute must be, or hold.
type Attribute struct {
	Key, Value string
}

// Filter selects the users of a tenant who meet all its conditions.
type Filter struct {
	Tenant string
	// AsOf is nil for the present.
	AsOf *time.Time
	// Expr may be nil. Zone is the time zone of its bare dates, and nil for UTC.
	Expr  filter.Expr
	Zone  *time.Location
	Email *user.Email
	Type  user.Type
	// Search is a substring of the display name, email or phone number, in any case.
	Search     string
	Attributes []Attribute
}

// Query asks for a page of users.
type Query struct {
	Filter
	Sort       Sort
	Descending bool
	Limit      int
	Offset     int
	Cursor     string
}

// userCursor is a place in an order. It holds the last user's sort value, not a count of rows,
// so writes between two pages neither repeat nor hide anyone whose own value stays.
type userCursor struct {
	Sort       Sort      `json:"s"`
	Descending bool      `json:"d,omitzero"`
	Time       time.Time `json:"t,omitzero"`
	Text       string    `json:"v,omitzero"`
	// Collated says that Text is a collation key. Any other text would resume an order by name at the wrong place.
	Collated bool `json:"c,omitzero"`
	// Key is the base64 of a value's key. In an order by a path, it is empty among the users who have no value.
	Key string `json:"k,omitzero"`
	ID  string `json:"i"`
}

func (c userCursor) key() string {
	key, _ := base64.RawStdEncoding.DecodeString(c.Key) // A cursor with a bad key is refused.
	return string(key)
}

func (q Query) continues(c userCursor) bool {
	_, err := base64.RawStdEncoding.DecodeString(c.Key)
	return err == nil && c.Sort == q.Sort && c.Descending == q.Descending && c.Collated == (q.Sort == ByDisplayName) &&
		user.ValidID(c.ID) && domain.CheckText(c.Text) == nil
}
