package esdb

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/eventstore"
)

// Each scenario runs in every order that its writers' calls to the server can have. A stall is a
// writer whose turn comes late, and a crash one whose turn never comes, so each state is also
// checked as if all had crashed in it.
func TestClaimsInEveryInterleaving(t *testing.T) {
	type script = []eventstore.Append
	holdsA := script{change("x", 0, "+a")}
	for name, scenario := range map[string]struct {
		before  script
		writers []script
	}{
		"three claim a new value": {nil, []script{{change("x", 0, "+a")}, {change("y", 0, "+a")}, {change("z", 0, "+a")}}},
		"two claim a value that was released": {
			script{change("x", 0, "+a"), change("x", 1, "-a")}, []script{{change("x", 2, "+a")}, {change("y", 0, "+a")}},
		},
		"the fenced try again":       {nil, []script{{change("x", 0, "+a"), change("x", 1, "+a")}, {change("y", 0, "+a"), change("y", 1, "+a")}}},
		"two claim during a release": {holdsA, []script{{change("x", 1, "-a")}, {change("y", 0, "+a")}, {change("z", 0, "+a")}}},
		"a claim is retried while it is released and claimed": {
			nil, []script{{change("x", 0, "+a"), change("x", 1, "-a")}, {change("x", 0, "+a")}, {change("y", 0, "+a")}},
		},
		"a release is retried while the value is claimed again": {
			holdsA, []script{{change("x", 1, "-a"), change("x", 2, "+a")}, {change("x", 1, "-a")}},
		},
		"a release loses to a plain append":  {holdsA, []script{{change("x", 1, "-a")}, {change("x", 1, "plain")}, {change("y", 0, "+a")}}},
		"a claim loses to a plain append":    {nil, []script{{change("x", 0, "+a")}, {change("x", 0, "plain")}, {change("y", 0, "+a")}}},
		"two releases race for a version":    {holdsA, []script{{change("x", 1, "-a")}, {change("x", 1, "-a too")}, {change("y", 0, "+a")}}},
		"two claims race for a version":      {nil, []script{{change("x", 0, "+a")}, {change("x", 0, "+a too")}, {change("y", 0, "+a")}}},
		"a release races a repeated claim":   {holdsA, []script{{change("x", 1, "-a")}, {change("x", 1, "+a")}, {change("y", 0, "+a")}}},
		"a claim runs ahead of its stream":   {holdsA, []script{{change("x", 1, "-a")}, {change("x", 2, "+a")}, {change("y", 0, "+a")}}},
		"a release runs ahead of its stream": {nil, []script{{change("x", 0, "+a")}, {change("x", 1, "-a")}, {change("y", 0, "+a")}}},
		"a stranger releases":                {nil, []script{{change("x", 0, "+a")}, {change("y", 0, "-a")}, {change("z", 0, "+a")}}},
		"two swap their values": {
			script{change("x", 0, "+a"), change("y", 0, "+b")}, []script{{change("x", 1, "+b -a")}, {change("y", 1, "+a -b")}},
		},
		"one moves while another claims both values": {holdsA, []script{{change("x", 1, "+b -a")}, {change("y", 0, "+a +b")}}},
		"several values overlap":                     {nil, []script{{change("x", 0, "+a +b +c")}, {change("y", 0, "+c +b")}}},
	} {
		t.Run(name, func(t *testing.T) {
			visited := map[string]bool{}
			var explore func(turns []int)
			explore = func(turns []int) {
				w := newWorld(scenario.before, scenario.writers)
				for _, turn := range turns {
					w.writers[turn].step()
				}
				state := w.fingerprint()
				for _, wr := range w.writers {
					wr.kill()
				}
				if visited[state] {
					return
				}
				visited[state] = true
				if faults := slices.Concat(w.faults, afterCrash(w.streams)); len(faults) > 0 {
					t.Fatalf("after the turns %v: %q", turns, faults)
				}
				for turn, wr := range w.writers {
					if !wr.done {
						explore(append(slices.Clip(turns), turn))
					}
				}
			}
			explore(nil)
			t.Logf("%d states", len(visited))
		})
	}
}

// afterCrash checks that no value has two holders, and that a newcomer gets exactly those that have none.
func afterCrash(streams map[string][]eventstore.Event) (faults []string) {
	for _, value := range []string{"a", "b", "c"} {
		held, err := holders(streams, value), alone(maps.Clone(streams), change("newcomer", 0, "+"+value))
		if right := len(held) == 0 && err == nil || len(held) == 1 && errors.Is(err, eventstore.ErrClaimed); !right {
			faults = append(faults, fmt.Sprintf("%s is held by %v, and a newcomer gets %v", value, held, err))
		}
	}
	return faults
}
