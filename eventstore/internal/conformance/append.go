package conformance

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
)

func versionsCountFromOne(s *suite) {
	appends := []eventstore.Append{newAppend(s.name("x"), 0, 2), newAppend(s.name("y"), 0, 1), newAppend(s.name("x"), 2, 1)}
	var positions []eventstore.Position
	for i, a := range appends {
		positions = append(positions, s.append(s.either(i), a))
	}
	got := s.log(s.a, s.start, 100)
	if len(got) != 4 {
		s.Fatalf("got %d records, want 4", len(got))
	}
	want := []eventstore.Record{
		{Event: appends[0].Events[0], Stream: s.name("x"), Version: 1, Position: got[0].Position},
		{Event: appends[0].Events[1], Stream: s.name("x"), Version: 2, Position: positions[0]},
		{Event: appends[1].Events[0], Stream: s.name("y"), Version: 1, Position: positions[1]},
		{Event: appends[2].Events[0], Stream: s.name("x"), Version: 3, Position: positions[2]},
	}
	wantEqual(s, "the log", got, want)
	wantEqual(s, "stream x", s.stream(s.b, s.name("x")), slices.Concat(want[:2], want[3:]))
	wantEqual(s, "stream y", s.stream(s.a, s.name("y")), want[2:3])
}

func wrongVersionWritesNothing(s *suite) {
	first := newAppend(s.name("x"), 0, 2)
	s.append(s.a, first)
	for _, expected := range []int64{0, 1, 3, 1 << 40} {
		s.refuse(s.b, newAppend(s.name("x"), expected, 3), eventstore.ErrWrongVersion)
	}
	s.refuse(s.b, newAppend(s.name("new"), 1, 1), eventstore.ErrWrongVersion)
	s.wantEvents(first)
}

func oneRacerGetsEachVersion(s *suite) {
	var winners []eventstore.Append
	for round := range int64(5) {
		appends := race(16, func(int) eventstore.Append { return newAppend(s.name("x"), 2*round, 2) })
		errs := race(16, func(i int) error {
			_, err := s.either(i).Append(s.ctx, appends[i])
			return err
		})
		winners = append(winners, appends[s.wantOneWinner(errs, eventstore.ErrWrongVersion)])
	}
	s.wantEvents(winners...)
}

func loserFailsNobodyElse(s *suite) {
	s.wantErr(s.claim(s.a, "holder", "taken"), nil)
	race(64, func(i int) bool {
		a := newAppend(s.name(i), 0, 2)
		var want error
		switch i % 4 {
		case 1:
			a.Expected, want = 5, eventstore.ErrWrongVersion
		case 2:
			a.Claim, want = s.names("taken"), eventstore.ErrClaimed
		}
		_, err := s.a.Append(s.ctx, a)
		s.wantErr(err, want)
		if want != nil {
			a.Events = nil
		}
		wantEqual(s, a.Stream, eventsOf(s.stream(s.b, a.Stream)), a.Events)
		return true
	})
}

func appendsAreAtomic(s *suite) {
	const appends, size = 30, 7
	written := make(chan struct{})
	go func() {
		defer close(written)
		for i := range int64(appends) {
			s.append(s.a, newAppend(s.name("x"), i*size, size))
		}
	}()
	for seen := 0; seen < appends*size && !s.Failed(); {
		if seen = len(s.stream(s.b, s.name("x"))); seen%size != 0 {
			s.Errorf("saw %d events, though they are appended %d at a time", seen, size)
		}
	}
	<-written
}

func everyByteIsKept(s *suite) {
	every := make([]byte, 256)
	for i := range every {
		every[i] = byte(i)
	}
	a := eventstore.Append{Stream: s.name(`é "x", {y} \ '%`)}
	payloads := [][]byte{nil, {}, {0}, every, []byte("NULL"), []byte(`{ "b":1.0, "b":"\u0000", "$a":750727362669608961 }`)}
	for _, metadata := range payloads {
		for _, data := range payloads {
			a.Events = append(a.Events, eventstore.Event{ID: uuid.New(), Type: `tëst."a",{b}\`, Metadata: metadata, Data: data})
		}
	}
	followed := s.follow(s.a, s.start)
	last := s.append(s.a, a)
	s.wantEvents(a)
	wantEqual(s, "the stream", eventsOf(s.stream(s.b, a.Stream)), a.Events)
	wantEqual(s, "what was followed", eventsOf(followed.through(last)), a.Events)
}

// Many small events with long types weigh more on a server than their payloads do.
func sizeLimitIsExact(s *suite) {
	var stored []eventstore.Append
	for i, shape := range []struct{ events, typeBytes int }{{2, 10}, {6000, 1}, {800, 512}} {
		a, room := newAppend(s.name(i), 0, shape.events), eventstore.MaxAppendBytes
		for i := range a.Events {
			a.Events[i].Type = strings.Repeat("t", shape.typeBytes)
			room -= a.Events[i].Size()
		}
		last := &a.Events[shape.events-1]
		last.Data = append(last.Data, bytes.Repeat([]byte{0xff}, room+1)...)
		s.refuse(s.a, a, eventstore.ErrTooLarge)
		last.Data = last.Data[1:]
		s.append(s.a, a)
		stored = append(stored, a)
	}
	s.wantEvents(stored...)
}

func malformedAppendsAreRefused(s *suite) {
	longest := s.prefix + strings.Repeat("n", 512-len(s.prefix))
	for fault, spoil := range map[string]func(*eventstore.Append){
		"no events":           func(a *eventstore.Append) { a.Events = nil },
		"a negative version":  func(a *eventstore.Append) { a.Expected = -1 },
		"no stream":           func(a *eventstore.Append) { a.Stream = "" },
		"too long a stream":   func(a *eventstore.Append) { a.Stream = longest + "n" },
		"NUL in the stream":   func(a *eventstore.Append) { a.Stream += "\x00" },
		"no event id":         func(a *eventstore.Append) { a.Events[1].ID = uuid.Nil },
		"no event type":       func(a *eventstore.Append) { a.Events[1].Type = "" },
		"a claim not in UTF8": func(a *eventstore.Append) { a.Claim = s.names("\xff") },
		"an empty release":    func(a *eventstore.Append) { a.Release = []string{""} },
		"a released claim":    func(a *eventstore.Append) { a.Claim, a.Release = s.names("v"), s.names("v") },
	} {
		a := newAppend(s.name("x"), 0, 2)
		spoil(&a)
		// The two errors that callers answer with a retry would have them retry for ever.
		_, err := s.a.Append(s.ctx, a)
		if err == nil || errors.Is(err, eventstore.ErrUnavailable) || errors.Is(err, eventstore.ErrWrongVersion) {
			s.Errorf("an append with %s gave %v", fault, err)
		}
	}
	valid := newAppend(longest, 0, 1)
	valid.Events[0].Type, valid.Claim = longest, []string{longest}
	s.append(s.a, valid)
	s.wantEvents(valid)
}

func fenceTakesUpAVersion(s *suite) {
	fence := eventstore.Event{ID: uuid.New(), Type: eventstore.FenceType}
	at := s.append(s.a, eventstore.Append{Stream: s.name("x"), Events: []eventstore.Event{fence}})
	want := []eventstore.Record{{Event: fence, Stream: s.name("x"), Version: 1, Position: at}}
	wantEqual(s, "the stream", s.stream(s.b, s.name("x")), want)
	wantEqual(s, "the log", s.log(s.b, s.start, 100), want)
	wantEqual(s, "what was followed", s.follow(s.b, s.start).through(at), want)

	stalled := newAppend(s.name("x"), 0, 1)
	stalled.Claim = s.names("v")
	s.refuse(s.b, stalled, eventstore.ErrWrongVersion)
	stalled.Expected = 1
	s.append(s.b, stalled)
	s.wantEvents(stalled)
	s.wantErr(s.claim(s.a, "y", "v"), eventstore.ErrClaimed)
}
