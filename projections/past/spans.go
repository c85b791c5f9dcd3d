package past

import (
	"slices"
	"time"

	"github.com/rollbook/rollbook/readmodel/pastmodel"
)

// span is a row that holds from since up to, but not at, until.
type span[K comparable, V any] struct {
	key          K
	row          V
	since, until time.Time
}

// spanChanges collects a batch's changes to one table, in which a key has at most one open span.
type spanChanges[K comparable, V any] struct {
	added []span[K, V]
	// open indexes the spans in added that have not ended.
	open map[K]int
	// ended holds the stored spans that end, with only their key and until.
	ended []span[K, V]
}

func (c *spanChanges[K, V]) start(key K, row V, at time.Time) {
	if c.open == nil {
		c.open = map[K]int{}
	}
	c.open[key] = len(c.added)
	c.added = append(c.added, span[K, V]{key: key, row: row, since: at, until: pastmodel.Forever})
}

func (c *spanChanges[K, V]) end(key K, at time.Time) {
	if i, ok := c.open[key]; ok {
		c.added[i].until = at
		delete(c.open, key)
		return
	}
	c.ended = append(c.ended, span[K, V]{key: key, until: at})
}

// take returns the changes and forgets them. It leaves out the spans that ended as they started.
func (c *spanChanges[K, V]) take() (added, ended []span[K, V]) {
	added = slices.DeleteFunc(c.added, func(s span[K, V]) bool { return !s.until.After(s.since) })
	ended = c.ended
	*c = spanChanges[K, V]{}
	return added, ended
}

// column returns one field of each of some rows.
func column[R, T any](rows []R, field func(R) T) []T {
	values := make([]T, len(rows))
	for i, row := range rows {
		values[i] = field(row)
	}
	return values
}

func sinces[K comparable, V any](spans []span[K, V]) []time.Time {
	return column(spans, func(s span[K, V]) time.Time { return s.since })
}

func untils[K comparable, V any](spans []span[K, V]) []time.Time {
	return column(spans, func(s span[K, V]) time.Time { return s.until })
}
