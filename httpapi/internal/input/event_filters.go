package input

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/readapi/history"
)

// FeedFilters reads which events to list.
func FeedFilters(q *Query) history.FeedQuery {
	return history.FeedQuery{
		UserID: Param(q, "userId", "", NotBlank,
			schema.Doc("The events of a user, their sessions and their devices.")),
		Actor: Param(q, "actor", "", parseActor, schema.Doc("An actor's id, or admin or system.")),
		Type: Param(q, "type", "", parseEventType,
			schema.Doc("An event's type, such as `user.email_changed`, or a family, such as `user.*`.")),
		From: Param(q, "from", time.Time{}, timeOrDayStart,
			schema.Doc("The earliest time, or a date for its start in UTC.")),
		To: Param(q, "to", time.Time{}, timeOrDayEnd,
			schema.Doc("The latest time, or a date for its end in UTC.")),
	}
}

// EventTypes lists each type of event, and each family of them, such as user.*.
var EventTypes = sync.OnceValue(func() []string {
	types := codec.Names()
	for _, name := range codec.Names() {
		family, _, _ := strings.Cut(name, ".")
		types = append(types, family+".*")
	}
	slices.Sort(types)
	return slices.Compact(types)
})

// parseEventType gives the empty filter for *.
func parseEventType(text string) (string, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	if text == "*" {
		return "", nil
	}
	if !slices.Contains(EventTypes(), text) {
		return "", fmt.Errorf("is not a known type of event; the nearest is %s", Nearest(text, EventTypes()))
	}
	return text, nil
}

// parseActor refuses a kind whose actors have ids, as it would select nothing.
func parseActor(text string) (string, error) {
	if kind, err := domain.OneOf(text, domain.ActorAdmin, domain.ActorSystem); err == nil {
		return string(kind), nil
	}
	if _, err := domain.OneOf(text, domain.ActorUser, domain.ActorOperator, domain.ActorClient, domain.ActorAccountKey); err == nil {
		return "", errors.New("must be the id of a user or a key, or admin or system")
	}
	return NotBlank(text)
}
