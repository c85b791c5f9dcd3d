package metrics

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/readmodel/views"
)

func scrape(t *testing.T, m *Metrics, wantLines ...string) string {
	t.Helper()
	reply := httptest.NewRecorder()
	m.ServeHTTP(reply, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", nil))
	for _, line := range wantLines {
		if !strings.Contains(reply.Body.String(), "\n"+line+"\n") {
			t.Errorf("the metrics lack %s", line)
		}
	}
	return reply.Body.String()
}

func TestARequestAllocatesNothing(t *testing.T) {
	m := New("v1")
	// AllocsPerRun makes one call more, to warm up.
	if n := testing.AllocsPerRun(100, func() { m.ObserveRequest("GET", "/users/{id}", 200, 2*time.Millisecond) }); n != 0 {
		t.Errorf("%v allocations for a request", n)
	}
	scrape(t, m,
		`rollbook_http_requests_total{method="GET",route="/users/{id}",status="200"} 101`,
		`rollbook_http_request_duration_seconds_bucket{method="GET",route="/users/{id}",le="0.001"} 0`,
		`rollbook_http_request_duration_seconds_bucket{method="GET",route="/users/{id}",le="0.0025"} 101`)
}

// answeringLog answers every append with err.
type answeringLog struct {
	eventstore.Store
	err error
}

func (l *answeringLog) Append(context.Context, eventstore.Append) (eventstore.Position, error) {
	return eventstore.Position{}, l.err
}

func TestOnlyTheLogsOwnFaultsCountAsFailedAppends(t *testing.T) {
	m, log := New("v1"), &answeringLog{}
	counted, two := m.CountAppends(log), eventstore.Append{Events: make([]eventstore.Event, 2)}
	for _, log.err = range []error{
		nil, eventstore.ErrWrongVersion, eventstore.ErrClaimed, eventstore.ErrTooLarge,
		fmt.Errorf("wrapped: %w", eventstore.ErrUnavailable), context.DeadlineExceeded,
	} {
		if _, err := counted.Append(t.Context(), two); !errors.Is(err, log.err) {
			t.Errorf("got %v, want %v", err, log.err)
		}
	}
	left, leave := context.WithCancel(t.Context())
	leave()
	_, _ = counted.Append(left, two)
	scrape(t, m, `rollbook_appends_total{outcome="stored"} 1`, `rollbook_appended_events_total 2`,
		`rollbook_appends_total{outcome="conflict"} 1`, `rollbook_appends_total{outcome="claimed"} 1`, `rollbook_appends_total{outcome="failed"} 2`)
}

func TestAnOutageLeavesOutWhatIsUnknown(t *testing.T) {
	m, down := New("v1"), errors.New("down")
	m.WatchHealth(func(context.Context) (bool, error) { return false, down })
	m.WatchQueue(Mail, func(context.Context, int) (int, error) { return 0, down })
	m.WatchProjections(func(context.Context) ([]views.Projection, error) {
		return []views.Projection{{Name: "users", Failure: &views.ProjectionFailure{During: "live"}}}, nil
	})
	text := scrape(t, m, `rollbook_ready 0`, `rollbook_projection_failed{projection="users"} 1`, `rollbook_build_info{version="v1"} 1`)
	if strings.Contains(text, "rollbook_deliveries_pending") || strings.Contains(text, "rollbook_projection_lag_events") {
		t.Errorf("an unknown gauge has a value:\n%s", text)
	}
}

func TestTheManualNamesExactlyTheMetricsThatExist(t *testing.T) {
	m := New("v1")
	m.ObserveRequest("GET", "/", 200, 0)
	m.CountAppends(nil)
	m.CountAttempts(Mail)
	m.WatchHealth(func(context.Context) (bool, error) { return false, nil })
	m.WatchQueue(Mail, func(context.Context, int) (int, error) { return 0, nil })
	m.WatchProjections(func(context.Context) ([]views.Projection, error) {
		return []views.Projection{{Name: "users", Lag: new(0)}}, nil
	})
	manual, err := os.ReadFile("../../../docs/reference/monitoring.md")
	if err != nil {
		t.Fatal(err)
	}
	text := scrape(t, m)
	for _, name := range regexp.MustCompile(`rollbook_\w+`).FindAllString(string(manual), -1) {
		if !regexp.MustCompile(`\b` + name + `[ {]`).MatchString(text) {
			t.Errorf("the manual names %s, which does not exist", name)
		}
	}
	for _, family := range regexp.MustCompile(`# TYPE (rollbook_\w+)`).FindAllStringSubmatch(text, -1) {
		if !strings.Contains(string(manual), "`"+family[1]+"`") {
			t.Errorf("the manual lacks %s", family[1])
		}
	}
}
