package esdb

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
)

func TestErrorsGiveTheCauseWithoutTheClientsApology(t *testing.T) {
	cluster := esdbtest.Start(t, esdbtest.Options{})
	s := open(t, cluster.URL())
	mustAppend(t, s, change("x", 0, "first"))
	cluster.Intercept(func(call esdbtest.Call) esdbtest.Fault {
		if call.Kind == esdbtest.CallAppend {
			return esdbtest.CommitTimeout
		}
		return esdbtest.None
	})
	_, timedOut := s.Append(t.Context(), change("x", 1, "second"))
	cluster.Down()
	_, down := open(t, cluster.URL()).Head(t.Context())

	for cause, err := range map[string]error{"the operation timed out": timedOut, "no node is ready": down} {
		wantErr(t, err, eventstore.ErrUnavailable)
		if err == nil || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "sorry") {
			t.Errorf("got %q, want %q and no apology", err, cause)
		}
	}
}
