package input

import (
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/access"
)

// AccessFilters reads which entries of the access log to list.
func AccessFilters(q *Query) access.Query {
	parseKind := func(text string) (accesslog.Kind, error) { return domain.OneOf(text, accesslog.Kinds...) }
	return access.Query{
		UserID: Param(q, "userId", "", NotBlank,
			schema.Doc("What concerns a user, with the lists, exports and backups that held them.")),
		Actor: Param(q, "actor", "", NotBlank, schema.Doc("An actor's id, or a kind of actor.")),
		Kind:  Param(q, "kind", "", parseKind, schema.Enum(accesslog.Kinds...)),
		From: Param(q, "from", time.Time{}, timeOrDayStart,
			schema.Doc("The earliest time, or a date for its start in UTC.")),
		To: Param(q, "to", time.Time{}, timeOrDayEnd,
			schema.Doc("The latest time, or a date for its end in UTC.")),
	}
}

// AccessQuery reads the filters and the page.
func AccessQuery(q *Query) access.Query {
	query := AccessFilters(q)
	query.After = Param(q, "after", "", AsIs, schema.Doc("The next of the page before."))
	query.Limit = Limit(q)
	return query
}

func init() {
	schema.Define[access.Actor]("AccessActor",
		schema.Field("kind", schema.Doc("As in an event, or anonymous for a failed sign-in.")))
	schema.Define[access.Entry]("AccessEntry",
		schema.Field("kind", schema.Enum(accesslog.Kinds...)),
		schema.Field("userIds", schema.Doc("In place of userId, where the reply showed several.")),
		schema.Field("everyone", schema.Doc("The export or backup held all users.")),
		schema.Field("address", schema.Doc("Empty once its user is erased, and where there is a count.")),
		schema.Field("method", schema.Doc("What a failed sign-in was tried with.")),
		schema.Field("count", schema.Doc("How many failed sign-ins of a flood the entry stands for.")))
	schema.Define[access.Page]("AccessLog", schema.Field("next", schema.Doc("For after. Null on the last page.")))
}
