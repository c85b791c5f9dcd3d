package account

import (
	"strconv"
	"testing"

	"github.com/rollbook/rollbook/domain"
)

func TestNobodyUsesUpTheAllowanceOfAnother(t *testing.T) {
	ada := Account{Holder: "ada"}
	// noteAll notes grants until one is refused, or 2,000 are there.
	noteAll := func(by string, want int) {
		t.Helper()
		var got int
		for ; got < 2000; got++ {
			events, err := ada.NoteGrant(Ref{ID: by + "-" + strconv.Itoa(got), Shared: true}, by)
			if err != nil {
				break
			}
			ada = ada.Evolve(events[0], domain.Stamp{})
		}
		if got != want {
			t.Errorf("%q caused %d notes, want %d", by, got, want)
		}
	}
	for i := range 5 {
		noteAll("stranger"+strconv.Itoa(i), 200)
	}
	noteAll("friend", 5)
	noteAll("ada", 500)
	noteAll("", 2000)
	if events, err := ada.NoteGrant(Ref{ID: "friend-0", Shared: true}, "friend"); err != nil || len(events) > 0 {
		t.Errorf("changing a role gave %v, %v", events, err)
	}
}
