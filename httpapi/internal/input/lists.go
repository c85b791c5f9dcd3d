package input

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readapi/users"
)

const (
	mostAttributeFilters = 20
	longestSearch        = 512
)

// UserQuery reads which users to list, in what order, and which page of them.
func UserQuery(q *Query) users.Query {
	query := users.Query{
		Filter: users.Filter{
			Type:       Param(q, "userType", "", user.ParseType),
			Search:     Param(q, "search", "", func(s string) (string, error) { return domain.ParseText(s, longestSearch) }),
			Attributes: readAttributeFilters(q),
		},
		Sort:       Param(q, "sortBy", users.ByCreatedAt, users.ParseSort),
		Descending: Param(q, "sortDesc", false, Flag),
		Limit:      Limit(q),
		Offset:     Param(q, "offset", 0, Between(0, math.MaxInt32)),
		Cursor:     Cursor(q),
	}
	if query.Cursor != "" && query.Offset > 0 {
		q.Refuse("offset", "cannot be used together with cursor")
	}
	return query
}

// Limit reads the length of a page.
func Limit(q *Query) int {
	return Param(q, "limit", paging.DefaultLimit, Between(1, paging.MaxLimit))
}

// Cursor reads where a page starts.
func Cursor(q *Query) string { return Param(q, "cursor", "", AsIs) }

// EmailInQuery takes a space within an address for a plus that the client did not escape.
func EmailInQuery(text string) user.Email {
	return user.Email(strings.ReplaceAll(strings.TrimSpace(text), " ", "+"))
}

func readAttributeFilters(q *Query) (filters []users.Attribute) {
	keys, values := q.All("attributeKey"), q.All("attributeValue")
	if len(keys) > mostAttributeFilters {
		q.Refuse("attributeKey", fmt.Sprintf("may be given at most %d times", mostAttributeFilters))
		return nil
	}
	for i := range max(len(keys), len(values)) {
		hasKey, hasValue := i < len(keys) && keys[i] != "", i < len(values)
		switch {
		case hasKey && hasValue:
			filters = append(filters, users.Attribute{Key: keys[i], Value: values[i]})
		case hasKey:
			q.Refuse("attributeValue", "is required for each attributeKey")
			return nil
		case hasValue && values[i] != "":
			q.Refuse("attributeKey", "is required for each attributeValue")
			return nil
		}
	}
	return filters
}

// AccountFilter reads which accounts to list.
func AccountFilter(q *Query) accounts.Filter {
	return accounts.Filter{
		Type:   Param(q, "type", "", account.ParseWord[account.Type]),
		Status: Param(q, "status", "", account.ParseStatus),
		Flag:   Param(q, "flag", "", account.ParseWord[string]),
	}
}

// Moment reads a point in a stream's past.
func Moment(q *Query) history.Moment {
	at := history.Moment{
		Time:    Param(q, "asOf", time.Time{}, timeOrDayEnd),
		Version: int64(Param(q, "atVersion", 0, Between(1, math.MaxInt32))),
	}
	if q.Has("asOf") && q.Has("atVersion") {
		q.Refuse("asOf", "cannot be used together with atVersion")
	} else if at == (history.Moment{}) && q.Clean() {
		q.Refuse("asOf", "or atVersion must have a value")
	}
	return at
}
