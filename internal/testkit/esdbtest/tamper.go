package esdbtest

import (
	"slices"
	"strings"
)

// Tamper changes what $all holds of an event, as only someone at the server's files could: it replaces the
// data or, given nil, removes the event. The event is named by its stream's name, in any namespace, and its revision.
func (c *Cluster) Tamper(stream string, revision uint64, data []byte) (undo func()) {
	l := c.log
	l.mu.Lock()
	defer l.mu.Unlock()
	before := l.all
	at := slices.IndexFunc(before, func(e *event) bool {
		_, name, _ := strings.Cut(e.stream, "/")
		return name == stream && e.revision == revision && !strings.HasPrefix(e.stream, "$")
	})
	var instead []*event
	if data != nil {
		forged := *before[at]
		forged.data = data
		instead = append(instead, &forged)
	}
	l.all = slices.Concat(before[:at], instead, before[at+1:])
	return func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.all = slices.Concat(before[:at+1], l.all[at+len(instead):])
	}
}
