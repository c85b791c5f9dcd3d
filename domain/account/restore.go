package account

import (
	"reflect"

	"github.com/rollbook/rollbook/domain"
)

// Restore returns the events that give a restored user's account the content that it had. Access is no part of that.
func (a Account) Restore() ([]domain.Event, error) {
	var events []domain.Event
	if to := a.Standing.InEffect(); !reflect.DeepEqual(to, Standing{}.InEffect()) {
		changed := StandingChanged{To: to, Missing: a.Missing}
		if to.Blocked() {
			changed.AfterUnblock = a.StatusBeforeBlock
		}
		events = append(events, changed)
	}
	content, err := Import{
		Details: a.Details, Names: a.Names, Identifications: a.Identifications, Locations: a.Locations,
	}.Events(nil)
	return append(events, content...), err
}

// AfterRestore returns what outlasts the holder's deletion: the notes and counters that steps on other streams,
// which may still be under way, rely on.
func (a Account) AfterRestore() Account {
	return Account{
		Departures: a.Departures, Noted: a.Noted, NotedBy: a.NotedBy, Leaving: Leaving{Attempt: a.Leaving.Attempt},
	}
}
