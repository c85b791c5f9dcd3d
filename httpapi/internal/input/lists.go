package input

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/timezone"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readapi/users"
)

const (
	maxAttributeFilters = 20
	maxSearchLength     = 512
)

// UserQuery reads which users to list, in what order, and which page of them.
func UserQuery(q *Query) users.Query {
	query := users.Query{Filter: UserFilter(q)}
	query.Search = Param(q, "search", "", parseSearch,
		schema.Doc("Words to find in the names, email, username or phone number, in any order, without case or accents."))
	query.Type = Param(q, "userType", "", user.ParseType, schema.Doc("Only users with this membership."))
	query.Attributes = readAttributeFilters(q)
	query.Sort = Param(q, "sortBy", users.ByCreatedAt, users.ParseSort,
		schema.Doc("createdAt, updatedAt, displayName, email, lastSignInAt, or a path such as attributes.seats."))
	query.Descending = Param(q, "sortDesc", false, Flag, schema.Doc("Reverse the order."))
	query.Offset = IntParam(q, "offset", 0, 0, math.MaxInt32,
		schema.Default(0), schema.Doc("Skip this many users. Not with a cursor."))
	query.Limit, query.Cursor = Limit(q), Cursor(q)
	if query.Cursor != "" && query.Offset > 0 {
		q.Refuse("offset", "cannot be used together with cursor")
	}
	return query
}

// UserFilter reads a filter, the time that it asks about, and the time zone of their dates.
func UserFilter(q *Query) users.Filter {
	f := users.Filter{
		Expr: Param(q, "filter", nil, filter.Parse, schema.MaxLength(filter.MaxLength),
			schema.Doc(`A filter in SCIM's grammar, such as attributes.plan in ["pro", "team"] and createdAt ge "2026-12-01".`)),
		Zone: Param(q, "timezone", nil, timezone.Load, schema.Doc("The IANA time zone in which a bare date starts. UTC by default.")),
	}
	f.AsOf = optionalTime(q, "asOf", timeOrDayEndIn(f.Zone),
		"Answers as of this time, or of the end of this date. Needs the scope write or audit.")
	return f
}

// UserSeries reads the times of a series, or returns nil if none is asked for.
func UserSeries(q *Query, f users.Filter) *users.SeriesQuery {
	from := optionalTime(q, "from", timeOrDayStartIn(f.Zone),
		"Gives a series, from the interval that holds this time or date.")
	to := optionalTime(q, "to", timeOrDayEndIn(f.Zone),
		"A series ends with the interval that holds this time or date. Now by default.")
	interval := Param(q, "interval", users.Day, users.ParseInterval,
		schema.Doc("What one point of a series stands for: day, week or month."))
	if from != nil {
		if f.AsOf != nil {
			q.Refuse("asOf", "cannot be used together with from")
		}
		return &users.SeriesQuery{Filter: f, From: *from, To: *cmp.Or(to, new(time.Now())), Interval: interval}
	}
	for _, name := range []string{"to", "interval"} {
		if q.Has(name) {
			q.Refuse(name, "needs from")
		}
	}
	return nil
}

// optionalTime returns nil for a parameter that is absent. An empty one is refused, or it would pass for the present.
func optionalTime(q *Query, name string, parse func(string) (time.Time, error), doc string) *time.Time {
	at := Param(q, name, time.Time{}, parse, schema.Doc(doc))
	if !q.Has(name) {
		return nil
	}
	if slices.Contains(q.values[name], "") {
		q.Refuse(name, "must have a value")
	}
	return &at
}

func parseSearch(text string) (string, error) { return domain.ParseText(text, maxSearchLength) }

// Limit reads the length of a page.
func Limit(q *Query) int {
	return IntParam(q, "limit", paging.DefaultLimit, 1, paging.MaxLimit, schema.Doc("The size of the page."))
}

// Cursor reads where a page starts.
func Cursor(q *Query) string {
	return Param(q, "cursor", "", AsIs, schema.Doc("The nextCursor of the page before, in the same order."))
}

// EmailInQuery takes a space within an address for a plus that the client did not escape.
func EmailInQuery(text string) user.Email {
	return user.Email(strings.ReplaceAll(strings.TrimSpace(text), " ", "+"))
}

func readAttributeFilters(q *Query) (filters []users.Attribute) {
	keys := q.All("attributeKey", schema.Doc("An attribute's name or dotted path. Repeated pairs must all match."))
	values := q.All("attributeValue", schema.Doc("The exact text of a string, number, boolean or array element."))
	if len(keys) > maxAttributeFilters {
		q.Refuse("attributeKey", fmt.Sprintf("may be given at most %d times", maxAttributeFilters))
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
		Time: Param(q, "asOf", time.Time{}, timeOrDayEnd,
			schema.Doc("Gives the state at this time, or at the end of this date in UTC. Needs the scope write or audit.")),
		Version: int64(IntParam(q, "atVersion", 0, 1, math.MaxInt32,
			schema.Doc("Gives the state after the event with this version. Needs the scope write or audit."))),
	}
	if q.Has("asOf") && q.Has("atVersion") {
		q.Refuse("asOf", "cannot be used together with atVersion")
	} else if at == (history.Moment{}) && q.Clean() {
		q.Refuse("asOf", "or atVersion must have a value")
	}
	return at
}
