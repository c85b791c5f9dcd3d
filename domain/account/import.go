package account

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/rollbook/rollbook/domain"
)

// Import is the content of the own account of a user who comes from elsewhere.
type Import struct {
	Standing        Standing
	Details         Details
	Names           []Entry[Name]
	Identifications []Entry[Identification]
	Locations       []Entry[Location]
}

// Events returns what gives a new user's account this content.
func (i Import) Events(defined Definitions) (events []domain.Event, err error) {
	if to := i.Standing.InEffect(); !reflect.DeepEqual(to, Standing{}.InEffect()) {
		if err := defined.Check(to.Type, true); err != nil && to.Type != TypeAnonymous {
			return nil, domain.Invalid("account.type",
				fmt.Sprintf("is %s, which this client does not define for people", to.Type))
		}
		events = append(events, StandingChanged{To: to})
	}
	if !reflect.ValueOf(i.Details).IsZero() {
		events = append(events, DetailsChanged{To: i.Details})
	}
	if events, err = appendEntries(events, i.Names, true); err != nil {
		return nil, err
	}
	if events, err = appendEntries(events, i.Identifications, true); err != nil {
		return nil, err
	}
	return appendEntries(events, i.Locations, false)
}

func appendEntries[T Item[T]](events []domain.Event, entries []Entry[T], reviewable bool) ([]domain.Event, error) {
	field := "account." + (*new(T)).noun() + "s"
	if len(entries) > maxEntries {
		return nil, domain.Invalid(field, fmt.Sprintf("must hold at most %d entries", maxEntries))
	}
	for i, e := range entries {
		if slices.ContainsFunc(entries[:i], func(earlier Entry[T]) bool { return earlier.ID == e.ID }) {
			return nil, domain.Invalid(field, "holds an id twice")
		}
		if err := e.Item.check(); err != nil {
			return nil, domain.Invalid(field, "holds an entry whose "+err.Error())
		}
		events = append(events, Saved[T]{ID: e.ID, Item: e.Item, CreatedAt: e.CreatedAt})
		if reviewable && e.Review != (Review{}) {
			events = append(events, Reviewed[T]{ID: e.ID, Review: e.Review, ReviewedAt: e.ReviewedAt})
		}
	}
	return events, nil
}
