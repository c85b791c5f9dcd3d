package onetime

import (
	"maps"
	"regexp"
	"sync"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

var phone = CodeRef{Tenant: "acme", ID: "ada", Purpose: "phone"}

func (f fixture) issueCode(ref CodeRef, lifetime time.Duration) string {
	f.t.Helper()
	code, err := f.IssueCode(f.t.Context(), ref, lifetime)
	expect.NoError(f.t, err)
	if !regexp.MustCompile(`^[0-9]{6}$`).MatchString(code) {
		f.t.Errorf("the code is %q", code)
	}
	return code
}

func (f fixture) wantOutcome(ref CodeRef, code string, want Outcome) {
	f.t.Helper()
	if got, _, err := f.CheckCode(f.t.Context(), ref, code); err != nil || got != want {
		f.t.Errorf("%+v: got outcome %d, %v; want %d", ref, got, err, want)
	}
}

// wantRace checks one code twenty times at once.
func (f fixture) wantRace(code string, want map[Outcome]int) {
	f.t.Helper()
	got := map[Outcome]int{}
	var mu sync.Mutex
	var tries sync.WaitGroup
	for range 20 {
		tries.Go(func() {
			outcome, _, err := f.CheckCode(f.t.Context(), phone, code)
			if err != nil {
				f.t.Error(err)
			}
			mu.Lock()
			defer mu.Unlock()
			got[outcome]++
		})
	}
	tries.Wait()
	if !maps.Equal(got, want) {
		f.t.Errorf("got outcomes %v, want %v", got, want)
	}
}

func TestACodeIsAcceptedOnce(t *testing.T) {
	f := newFixture(t)
	f.wantRace(f.issueCode(phone, time.Hour), map[Outcome]int{Accepted: 1, Wrong: 19})
}

func TestACodeWorksOnlyForWhatItWasIssuedFor(t *testing.T) {
	f := newFixture(t)
	code := f.issueCode(phone, time.Hour)
	for _, ref := range []CodeRef{
		{Tenant: "globex", ID: "ada", Purpose: "phone"},
		{Tenant: "acme", ID: "grace", Purpose: "phone"},
		{Tenant: "acme", ID: "ada", Purpose: "email"},
		{Tenant: "acme", ID: "adap", Purpose: "hone"},
	} {
		f.wantOutcome(ref, code, Wrong)
	}
	f.wantOutcome(phone, " "+code+"\n", Accepted)
}

func TestFiveWrongTriesLockACode(t *testing.T) {
	f := newFixture(t)
	code := f.issueCode(phone, time.Hour)
	f.wantRace("wrong", map[Outcome]int{Wrong: 5, Locked: 15})
	f.wantOutcome(phone, code, Locked)
}

func TestANewCodeReplacesTheOldAndItsTries(t *testing.T) {
	f := newFixture(t)
	f.wantOutcome(phone, f.issueCode(phone, -time.Second), Expired)
	old := f.issueCode(phone, time.Hour)
	f.wantOutcome(phone, "", Wrong)
	code := old
	for code == old {
		code = f.issueCode(phone, time.Hour)
	}
	for range maxWrongTries - 1 {
		f.wantOutcome(phone, old, Wrong)
	}
	f.wantOutcome(phone, code, Accepted)
}
