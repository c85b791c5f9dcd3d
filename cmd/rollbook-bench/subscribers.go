package main

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/rollbook/rollbook/domain/freeform"
	domainuser "github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/ops/seed"
)

const (
	eventsEach  = 10
	historyDays = 180
	day         = 24 * time.Hour
)

// historyEnd is fixed, so that a kept directory still holds what the benchmark expects.
var historyEnd = time.Date(2025, time.July, 1, 0, 0, 0, 0, time.UTC)

var plans = []string{"free", "free", "free", "plus", "plus", "pro", "team"}

// subscription is a user's state from a time on.
type subscription struct {
	since   time.Time
	plan    string
	seats   int
	churned bool
}

// subscriber is a user's states, one for each event. Like a person, it follows from the member number alone.
type subscriber [eventsEach]subscription

// newSubscriber spreads the members' first days evenly over the history, in the order of their numbers.
func newSubscriber(number, of int) (s subscriber) {
	random := rand.New(rand.NewPCG(uint64(number), 0x2545f4914f6cdd1d))
	left := historyDays * day / time.Duration(of) * time.Duration(of-number+1)
	ages := []time.Duration{left}
	for len(ages) < eventsEach {
		ages = append(ages, time.Second+time.Duration(random.Int64N(int64(left-time.Second))))
	}
	slices.Sort(ages)

	state := subscription{plan: pick(random, plans), seats: 1}
	for i := range s {
		// No event falls on a whole second, so none falls on the edge of a day.
		state.since = historyEnd.Add(-ages[eventsEach-1-i]).Truncate(time.Second).Add(time.Millisecond)
		state.seats = 1 + (state.seats+random.IntN(19))%20
		if random.IntN(3) == 0 {
			state.plan, state.churned = pick(random, plans), random.IntN(5) == 0
		}
		s[i] = state
	}
	return s
}

// at returns the state at a time, or false if the user had not joined.
func (s *subscriber) at(t time.Time) (subscription, bool) {
	for i := len(s) - 1; i >= 0; i-- {
		if !s[i].since.After(t) {
			return s[i], true
		}
	}
	return subscription{}, false
}

func (s *subscriber) events(p person) []seed.Event {
	events := make([]seed.Event, len(s))
	for i, state := range s {
		set := freeform.Object{"plan": state.plan, "seats": jsonNumber(state.seats), "churned": state.churned}
		events[i] = seed.Event{Time: state.since, Event: domainuser.AttributesChanged{Set: set}}
		if i == 0 {
			set["memberNumber"], set["centerName"] = jsonNumber(p.attributes.MemberNumber), p.attributes.CenterName
			events[i].Event = domainuser.Created{
				Email:       domainuser.Email(p.email),
				Profile:     domainuser.NewProfile(domainuser.PersonalInfo{FirstName: p.firstName, LastName: p.lastName}),
				Memberships: domainuser.NewMemberships(),
				Attributes:  set,
			}
		}
	}
	return events
}

func jsonNumber(n int) json.Number { return json.Number(strconv.Itoa(n)) }
