package users

import (
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// Sort names an order of users. Ties go by id.
type Sort string

// The orders.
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

// ParseSort reads an order in any case.
func ParseSort(s string) (Sort, error) {
	return domain.OneOf(s, ByCreatedAt, ByUpdatedAt, ByDisplayName, ByEmail)
}

func (s Sort) byTime() bool { return s == ByCreatedAt || s == ByUpdatedAt }

// Attribute is a value that a user's attribute must be, or hold.
type Attribute struct {
	Key, Value string
}

// Filter selects the users of a tenant who meet all its conditions.
type Filter struct {
	Tenant string
	Type   user.Type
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
	ID         string    `json:"i"`
}

func (q Query) continues(c userCursor) bool {
	return c.Sort == q.Sort && c.Descending == q.Descending && user.ValidID(c.ID) && domain.CheckText(c.Text) == nil
}
