package rig

import (
	"path/filepath"
	"testing"

	"github.com/rollbook/rollbook/internal/pg/localpg"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// NewEmpty is NewOn with one instance that has never started, and that is given a master key.
func NewEmpty(t testing.TB, eventStoreURL, masterKey string) *Installation {
	t.Helper()
	site := &Installation{databaseURL: pgtest.NewDatabase(t)}
	instance := NewInstance(t, "--database-url", site.databaseURL)
	if eventStoreURL != "" {
		site.esdb = newNamespace(eventStoreURL)
		instance.Flags = append(instance.Flags, "--eventstore-url", site.esdb.url())
	}
	instance.Env, site.Instances = []string{"ROLLBOOK_MASTER_KEY=" + masterKey}, []*Instance{instance}
	return site
}

// NewEmptyPrivate is NewEmpty for an instance that will run its own PostgreSQL.
func NewEmptyPrivate(t testing.TB, masterKey string) *Installation {
	t.Helper()
	instance := NewInstance(t)
	instance.Env = []string{"ROLLBOOK_MASTER_KEY=" + masterKey}
	return &Installation{Instances: []*Instance{instance}, databaseURL: localpg.URL(filepath.Join(instance.DataDir, "postgres"))}
}
