package session

import (
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

type rule = func(Session) ([]domain.Event, error)

const lifetime = 100 * time.Second

var (
	given   = scenario.Given[Session]
	at      = scenario.Time
	started = Started{UserID: "ada", UserRevision: 3, Kind: KindBearer, AuthType: AuthPassword, ExpiresAt: at(100)}
	erased  = domain.Redacted{Name: "session.started"}
)

func start(s Session) ([]domain.Event, error) { return s.Start(Admission{started: started}) }

func extend(now time.Time) rule {
	return func(s Session) ([]domain.Event, error) { return s.Extend(now, lifetime) }
}

func resume(userID string, until time.Time) rule {
	again := started
	again.UserID, again.ExpiresAt = userID, until
	return func(s Session) ([]domain.Event, error) {
		return s.Resume(Admission{started: again}, until.Add(-lifetime))
	}
}

func end(userID string) rule { return func(s Session) ([]domain.Event, error) { return s.End(userID) } }

func TestASessionStartsOnlyOnce(t *testing.T) {
	given(t).When(start).Then(started)
	given(t, started).When(start).ThenFails(ErrUsed)
	given(t, started, Ended{}).When(start).ThenFails(ErrUsed)
	given(t, erased).When(start).ThenFails(ErrUsed)
}

func TestEventsAddUp(t *testing.T) {
	longer := started
	longer.ExpiresAt = at(200)
	given(t, started, Extended{To: at(200)}, Ended{}).Is(Session{Started: longer, StartedAt: at(1), Ended: true})
	given(t, erased).Is(Session{Ended: true})
}

func TestExtendWaitsForHalfTheLifetime(t *testing.T) {
	given(t, started).When(extend(at(50))).Then()
	given(t, started).When(extend(at(51))).Then(Extended{To: at(151)})
	given(t, started).When(extend(at(99))).Then(Extended{To: at(199)})
	given(t, started, Extended{To: at(151)}).When(extend(at(100))).Then()
}

func TestASessionThatIsOverCannotBeExtended(t *testing.T) {
	given(t, started).When(extend(at(100))).ThenFails(ErrOver)
	for _, past := range [][]domain.Event{nil, {started, Ended{}}, {erased}} {
		given(t, past...).When(extend(at(60))).ThenFails(ErrOver)
	}
}

func TestResume(t *testing.T) {
	given(t).When(resume("ada", at(100))).Then(started)
	given(t, started).When(resume("ada", at(500))).Then(Extended{To: at(500)})
	given(t, started).When(resume("ada", at(200))).Then(Extended{To: at(200)})
	given(t, started).When(resume("ada", at(199))).Then()
	given(t, started).When(resume("eve", at(500))).ThenFails(ErrOver)
	given(t, started, Ended{}).When(resume("ada", at(500))).ThenFails(ErrOver)
	given(t, erased).When(resume("ada", at(500))).ThenFails(ErrOver)
}

func TestEnd(t *testing.T) {
	given(t, started).When(end("ada")).Then(Ended{})
	given(t, started, Ended{}).When(end("ada")).Then()
	given(t, started).When(end("eve")).ThenFails(ErrNotFound)
	given(t, started, Ended{}).When(end("eve")).ThenFails(ErrNotFound)
	given(t).When(end("ada")).ThenFails(ErrNotFound)
}

func TestDeviceTypes(t *testing.T) {
	for userAgent, want := range map[string]string{
		"Mozilla/5.0 (Linux; Android 14) Chrome/120": "web",
		"Acme/2 (Android 14)":                        "android",
		"okhttp/4.12.0":                              "android",
		"Acme/2 (iPhone; iOS 17)":                    "ios",
		"Acme/2 CFNetwork/1490 Darwin/23":            "ios",
		"axios/1.6":                                  "other",
		"":                                           "other",
	} {
		if got := NewDevice(userAgent, "192.0.2.1"); got != (Device{Type: want, UserAgent: userAgent, Address: "192.0.2.1"}) {
			t.Errorf("%q gave %+v, want the type %s", userAgent, got, want)
		}
	}
}

func TestAUserAgentIsMadeFitToStore(t *testing.T) {
	long := strings.Repeat("a", 299)
	for sent, want := range map[string]string{"a\x00b\xffc": "abc", long + "bc": long + "b", long + "é": long} {
		if got := NewDevice(sent, "").UserAgent; got != want {
			t.Errorf("%q gave %q, want %q", sent, got, want)
		}
	}
}
