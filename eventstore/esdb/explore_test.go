package esdb

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
)

const testNames namespace = "n"

// memory is a server in a map. Before each step, it lets the scheduler choose who goes on.
type memory struct {
	streams map[string][]eventstore.Event
	// await returns when it is the caller's turn, or false if the caller is to die.
	await func() bool
	seen  *strings.Builder
}

var errKilled = errors.New("killed")

func (m memory) write(_ context.Context, stream string, expected int64, events ...eventstore.Event) (eventstore.Position, error) {
	if !m.await() {
		return eventstore.Position{}, errKilled
	}
	var err error
	switch stored := m.streams[stream]; {
	case expected == int64(len(stored)):
		m.streams[stream] = slices.Concat(stored, events)
	case expected > int64(len(stored)) || stored[expected].ID != events[0].ID:
		err = eventstore.ErrWrongVersion
	}
	fmt.Fprintln(m.seen, err)
	return eventstore.Position{}, err
}

func (m memory) read(_ context.Context, stream string, after int64, _ int) ([]eventstore.Record, error) {
	if !m.await() {
		return nil, errKilled
	}
	if after >= int64(len(m.streams[stream])) {
		fmt.Fprintln(m.seen, "none")
		return nil, nil
	}
	return []eventstore.Record{m.record(stream, after+1)}, nil
}

func (m memory) last(_ context.Context, stream string) (eventstore.Record, error) {
	if !m.await() {
		return eventstore.Record{}, errKilled
	}
	if len(m.streams[stream]) == 0 {
		fmt.Fprintln(m.seen, "none")
		return eventstore.Record{}, nil
	}
	return m.record(stream, int64(len(m.streams[stream]))), nil
}

func (m memory) record(stream string, version int64) eventstore.Record {
	e := m.streams[stream][version-1]
	fmt.Fprintln(m.seen, version, e.Type, string(e.Data))
	return eventstore.Record{Event: e, Stream: stream, Version: version}
}

// alone runs an append with nobody in between.
func alone(streams map[string][]eventstore.Event, a eventstore.Append) error {
	server := memory{streams: streams, await: func() bool { return true }, seen: new(strings.Builder)}
	_, err := claims{streams: server, names: testNames}.append(context.Background(), a)
	return err
}

// change is an append of one event, whose type tells what it does: "+a -b" claims a and releases b.
// Equal arguments give the same event id, as a retry has.
func change(stream string, expected int64, what string) eventstore.Append {
	id := uuid.NewSHA1(uuid.Nil, fmt.Append(nil, stream, expected, what))
	a := eventstore.Append{Stream: stream, Expected: expected, Events: []eventstore.Event{{ID: id, Type: what}}}
	for word := range strings.FieldsSeq(what) {
		switch word[0] {
		case '+':
			a.Claim = append(a.Claim, word[1:])
		case '-':
			a.Release = append(a.Release, word[1:])
		}
	}
	return a
}

// holders says who holds a value by the streams' own events, with no look at a reservation.
func holders(streams map[string][]eventstore.Event, value string) (names []string) {
	for stream, events := range streams {
		held := false
		for _, e := range events {
			words := strings.Fields(e.Type)
			held = slices.Contains(words, "+"+value) || held && !slices.Contains(words, "-"+value)
		}
		if held {
			names = append(names, strings.TrimPrefix(stream, testNames.stream("")))
		}
	}
	return names
}

// world is a server, and writers that each stand before their next call to it.
type world struct {
	streams map[string][]eventstore.Event
	writers []*writer
	faults  []string
}

type writer struct {
	seen strings.Builder
	step func() (struct{}, bool)
	kill func()
	done bool
	// current is the append in hand, and contested whether another stream has held one of its claims meanwhile.
	current   eventstore.Append
	contested bool
}

func newWorld(before []eventstore.Append, scripts [][]eventstore.Append) *world {
	w := &world{streams: map[string][]eventstore.Event{}}
	for _, a := range before {
		if err := alone(w.streams, a); err != nil {
			w.faults = append(w.faults, "setting up: "+err.Error())
		}
	}
	for _, script := range scripts {
		wr := &writer{}
		wr.step, wr.kill = iter.Pull(func(yield func(struct{}) bool) {
			w.play(wr, script, func() bool { return yield(struct{}{}) })
		})
		w.writers = append(w.writers, wr)
		wr.step()
	}
	return w
}

// play makes a writer's appends, and checks that each answer is true.
func (w *world) play(wr *writer, script []eventstore.Append, yield func() bool) {
	await := func() bool {
		alive := yield()
		w.noteContests()
		return alive
	}
	for _, a := range script {
		wr.current, wr.contested = a, false
		_, err := claims{streams: memory{w.streams, await, &wr.seen}, names: testNames}.append(context.Background(), a)
		stream := w.streams[testNames.stream(a.Stream)]
		stored := slices.ContainsFunc(stream, func(e eventstore.Event) bool { return e.ID == a.Events[0].ID })
		switch {
		case errors.Is(err, errKilled):
			return
		case err == nil && stored:
		case errors.Is(err, eventstore.ErrClaimed) && !stored && wr.contested:
		case errors.Is(err, eventstore.ErrWrongVersion) && !stored && int64(len(stream)) != a.Expected:
		default:
			w.faults = append(w.faults, fmt.Sprintf("%s %q gave %v, and stored is %t", a.Stream, a.Events[0].Type, err, stored))
		}
	}
	wr.done = true
}

func (w *world) noteContests() {
	for _, wr := range w.writers {
		for _, value := range wr.current.Claim {
			other := func(holder string) bool { return holder != wr.current.Stream }
			wr.contested = wr.contested || slices.ContainsFunc(holders(w.streams, value), other)
		}
	}
}

// fingerprint is equal for worlds that have the same future: a writer's state follows from what it has seen.
func (w *world) fingerprint() string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(w.streams)) {
		text.WriteString(name)
		for _, e := range w.streams[name] {
			text.WriteString("," + e.Type + string(e.Data))
		}
	}
	for _, wr := range w.writers {
		fmt.Fprint(&text, "|", wr.contested, wr.seen.String())
	}
	return text.String()
}
