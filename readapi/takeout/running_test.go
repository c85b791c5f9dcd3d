package takeout

import (
	"errors"
	"strconv"
	"testing"

	"github.com/rollbook/rollbook/internal/event/streams"
)

func TestAUserHasOneTakeoutAtATime(t *testing.T) {
	var r running
	enter := func(n int, want error) func() {
		t.Helper()
		leave, err := r.enter(streams.User("acme", strconv.Itoa(n)))
		if !errors.Is(err, want) {
			t.Fatalf("user %d got %v, want %v", n, err, want)
		}
		return leave
	}
	leave := enter(0, nil)
	enter(0, errRunning)
	enter(1, nil)
	leave()
	enter(1, errRunning)
	enter(0, nil)
}
