package esdb

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/internal/conformance"
	"github.com/rollbook/rollbook/internal/esdbtest"
)

func TestConformance(t *testing.T) {
	url := inNewNamespace(esdbtest.URL(t))
	conformance.Run(t, func(t *testing.T) eventstore.Store { return open(t, url) })
}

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
