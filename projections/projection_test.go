package projections

import (
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/internal/event/codec"
)

func TestEachProjectionHandlesOrIgnoresEveryEventOfItsAggregates(t *testing.T) {
	aggregateOf := func(name string) string {
		aggregate, _, _ := strings.Cut(name, ".")
		return aggregate
	}
	for _, model := range all {
		t.Run(model.name, func(t *testing.T) {
			handled := map[string]bool{}
			for _, event := range model.handles {
				handled[aggregateOf(event.EventName())] = true
			}
			want, listed := map[string]int{}, map[string]int{}
			for _, name := range codec.Names() {
				if handled[aggregateOf(name)] {
					want[name] = 1
				}
			}
			for _, event := range slices.Concat(model.handles, model.ignores) {
				listed[event.EventName()]++
			}
			equal(t, want, listed)
		})
	}
}
