package input

import (
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/history"
)

// TimelineQuery reads which page of a history is asked for.
func TimelineQuery(q *Query) history.TimelineQuery {
	return history.TimelineQuery{After: After(q), Limit: Limit(q)}
}

// After reads the position at which a page of events starts.
func After(q *Query) history.Position {
	return Param(q, "after", history.Position{}, history.ParsePosition,
		schema.Doc("A position: only later events are given."))
}
