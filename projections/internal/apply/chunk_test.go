package apply

import (
	"fmt"
	"testing"

	"github.com/rollbook/rollbook/eventstore"
)

func TestAFailedBatchIsHalvedBetweenWrites(t *testing.T) {
	// A plus is an event that has more of its write after it.
	for batch, want := range map[string]int{"": 0, ".": 0, "....": 2, ".++.": 1, "++..": 3, "+++..": 4, "+++.": 2} {
		var records []eventstore.Record
		for _, mark := range batch {
			records = append(records, eventstore.Record{Event: eventstore.Event{Metadata: fmt.Appendf(nil, `{"more":%t}`, mark == '+')}})
		}
		if got := middle(records); got != want {
			t.Errorf("%q is halved at %d, want %d", batch, got, want)
		}
	}
}
