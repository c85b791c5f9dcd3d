package esdb

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
)

const reservationType = "claim.reserved"

// reservation is an event in a value's own stream, where the latest is the only one that counts.
//
// It is written before an append that claims or releases the value, and it leaves the outcome to
// the event that takes the next version of the appending stream. So the append itself moves the
// claim, atomically, and nothing is left to do afterwards that a crash could leave undone.
type reservation struct {
	Stream string `json:"stream"`
	// Version is the one that Stream had reached, and Held whether it held the value then.
	Version int64 `json:"version"`
	Held    bool  `json:"held"`
	// ChangedBy has the first event of each append that reverses Held by being stored next.
	// There are several when appends race for one version.
	ChangedBy []uuid.UUID `json:"changedBy"`
}

// claimState is a value's latest reservation, and what has come of it.
type claimState struct {
	reservation
	// count is the number of reservations so far.
	count int64
	// pending says that the next version of Stream is still to be taken.
	pending bool
	// holder is the stream that holds the value, if any.
	holder string
}

func (c claims) readState(ctx context.Context, value string) (s claimState, err error) {
	last, err := c.streams.last(ctx, c.names.claim(value))
	if err != nil || last.Version == 0 {
		return s, err
	}
	if err := json.Unmarshal(last.Data, &s.reservation); err != nil || last.Type != reservationType {
		return s, fmt.Errorf("version %d of %s is not a reservation", last.Version, last.Stream)
	}
	next, err := c.streams.read(ctx, c.names.stream(s.Stream), s.Version, 1)
	if err != nil {
		return s, err
	}
	s.count, s.pending = last.Version, len(next) == 0
	changed := !s.pending && slices.Contains(s.ChangedBy, next[0].ID)
	if s.Held != changed {
		s.holder = s.Stream
	}
	return s, nil
}

// replace writes the next reservation, unless another has been written since s was read.
func (c claims) replace(ctx context.Context, value string, s claimState, next reservation) error {
	data, err := json.Marshal(next)
	if err != nil {
		return err
	}
	// The server would take an id that it has seen here before for a retry, and confirm it without writing.
	_, err = c.streams.write(ctx, c.names.claim(value), s.count, eventstore.Event{
		ID:   uuid.New(),
		Type: reservationType,
		Data: data,
	})
	return err
}
