package rig

import (
	"context"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/rollbook/rollbook/internal/pg/localpg"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// Installation is one or more running instances, with the storage and master key that they share.
type Installation struct {
	Instances   []*Instance
	Credentials Credentials
	databaseURL string
	esdb        *namespace // nil where the log is in PostgreSQL
}

// New starts instances on empty storage, for a test that breaks or restarts things, or needs flags.
func New(t testing.TB, instances int, flags ...string) *Installation {
	t.Helper()
	return NewOn(t, eventStoreURL(t), instances, flags...)
}

// NewOn is New for a test that chooses where the log is: in a new namespace of the
// EventStoreDB that a connection string names, or in PostgreSQL if that is empty.
func NewOn(t testing.TB, eventStoreURL string, instances int, flags ...string) *Installation {
	t.Helper()
	site := &Installation{databaseURL: pgtest.NewDatabase(t)}
	site.start(t, eventStoreURL, instances, append(flags, "--database-url", site.databaseURL)...)
	return site
}

// NewWith is New with further flags for every instance.
func NewWith(t testing.TB, instances int, flags ...string) *Installation {
	t.Helper()
	site := &Installation{databaseURL: pgtest.NewDatabase(t)}
	site.start(t, eventStoreURL(t), instances, append(flags, "--database-url", site.databaseURL)...)
	return site
}

// NewPrivate starts one instance that runs its own PostgreSQL, as it does for a new user.
// Its initdb costs as much as many calls of New.
func NewPrivate(t testing.TB) *Installation {
	t.Helper()
	site := &Installation{}
	site.start(t, eventStoreURL(t), 1)
	site.databaseURL = localpg.URL(filepath.Join(site.Instances[0].DataDir, "postgres"))
	return site
}

func eventStoreURL(t testing.TB) string {
	t.Helper()
	if StoreUnderTest() == Postgres {
		return ""
	}
	return esdbtest.URL(t)
}

func (s *Installation) start(t testing.TB, eventStoreURL string, instances int, flags ...string) {
	t.Helper()
	if eventStoreURL != "" {
		s.esdb = newNamespace(eventStoreURL)
		flags = append(flags, "--eventstore-url", s.esdb.url())
	}
	for n := range instances {
		instance := NewInstance(t, slices.Clone(flags)...)
		if n > 0 {
			instance.Env = []string{"ROLLBOOK_MASTER_KEY=" + s.Instances[0].File("master.key")}
		}
		instance.Start()
		s.Instances = append(s.Instances, instance)
	}
	s.Credentials = s.Instances[0].Credentials()
}

// Instance returns the instances in turn as n counts up.
func (s *Installation) Instance(n int) *Instance { return s.Instances[n%len(s.Instances)] }

var shared struct {
	sync.Mutex
	site  *Installation
	owner *sharedTB
	users int
}

// Shared returns the installation of two instances that most tests use, each in a tenant of its
// own, and makes the test parallel. Parallel tests all get here before any goes on, so the first
// starts the installation and the last to finish stops it.
func Shared(t *testing.T) *Installation {
	t.Helper()
	site := join(t)
	t.Parallel()
	return site
}

func join(t *testing.T) *Installation {
	t.Helper()
	shared.Lock()
	defer shared.Unlock()
	t.Cleanup(func() { leave(t) })
	if shared.users++; shared.users == 1 {
		shared.owner = &sharedTB{TB: t}
		shared.site = New(shared.owner, 2)
	}
	if shared.site == nil {
		t.Fatal("the shared installation did not start")
	}
	return shared.site
}

func leave(t *testing.T) {
	shared.Lock()
	defer shared.Unlock()
	if t.Failed() && shared.site != nil {
		for n, instance := range shared.site.Instances {
			t.Logf("the log of shared instance %d ends:\n%s", n, instance.LogTail())
		}
	}
	if shared.users--; shared.users == 0 {
		shared.site, shared.owner.TB = nil, t
		for _, cleanup := range shared.owner.cleanups {
			defer cleanup()
		}
	}
}

// sharedTB owns what one test starts and another cleans up.
type sharedTB struct {
	testing.TB
	cleanups []func()
}

func (r *sharedTB) Cleanup(f func())         { r.cleanups = append(r.cleanups, f) }
func (r *sharedTB) Context() context.Context { return context.Background() }
