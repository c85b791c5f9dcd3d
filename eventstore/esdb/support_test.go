package esdb

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// patience bounds every wait. Only a failing test uses it up.
const patience = time.Minute

var errEnough = errors.New("the follower has seen enough")

func open(t *testing.T, url string) *Store {
	t.Helper()
	s, err := Open(url, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func inNewNamespace(url string) string {
	if strings.Contains(url, "?") {
		return url + "&namespace=test-" + uuid.NewString()
	}
	return url + "?namespace=test-" + uuid.NewString()
}

func many(stream string, events int) eventstore.Append {
	a := eventstore.Append{Stream: stream}
	for range events {
		a.Events = append(a.Events, eventstore.Event{ID: uuid.New(), Type: "one of many"})
	}
	return a
}

func mustAppend(t *testing.T, s *Store, a eventstore.Append) eventstore.Position {
	t.Helper()
	at, err := s.Append(t.Context(), a)
	expect.NoError(t, err)
	return at
}

func head(t *testing.T, s *Store) eventstore.Position {
	t.Helper()
	at, err := s.Head(t.Context())
	expect.NoError(t, err)
	return at
}

func reaches(t *testing.T, s *Store, p eventstore.Position) bool {
	t.Helper()
	reaches, err := s.Reaches(t.Context(), p)
	expect.NoError(t, err)
	return reaches
}

// readAll returns each record's stream and type.
func readAll(t *testing.T, s *Store) (outline []string) {
	t.Helper()
	for after := (eventstore.Position{}); ; {
		page, err := s.ReadAll(t.Context(), after, 100)
		expect.NoError(t, err)
		if len(page) == 0 {
			return outline
		}
		for _, r := range page {
			outline, after = append(outline, r.Stream+" "+r.Type), r.Position
		}
	}
}

// follow runs Follow until the test ends. next returns the next record's stream and type, or else Follow's error.
func follow(t *testing.T, s *Store) (next func() (string, error)) {
	records := make(chan string, 1000)
	var err error
	go func() {
		defer close(records)
		err = s.Follow(t.Context(), eventstore.Position{}, func(b eventstore.Batch) error {
			for _, r := range b.Records {
				records <- r.Stream + " " + r.Type
			}
			return nil
		})
	}()
	return func() (string, error) {
		select {
		case record, ok := <-records:
			if !ok {
				return "", err
			}
			return record, nil
		case <-time.After(patience):
			return "", context.DeadlineExceeded
		}
	}
}

func wantNext(t *testing.T, next func() (string, error), want string) {
	t.Helper()
	got, err := next()
	expect.NoError(t, err)
	expect.Equal(t, got, want)
}

func wantErr(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("got the error %v, want %v", got, want)
	}
}
