package rig

import (
	"context"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/rollbook/rollbook/internal/localpg"
	"github.com/rollbook/rollbook/internal/pgtest"
)

// Installation is one or more running instances, with the storage and master key that they share.
type Installation struct {
	Instances   []*Instance
	Credentials Credentials
	databaseURL string
}

// New starts instances on empty storage, for a test that breaks or restarts things.
func New(t testing.TB, instances int) *Installation {
	t.Helper()
	site := &Installation{databaseURL: pgtest.NewDatabase(t)}
	// These flags are all that ties the tests to one kind of event store, apart from log.go.
	storage := []string{"--database-url", site.databaseURL}
	for n := range instances {
		instance := NewInstance(t, slices.Clone(storage)...)
		if n > 0 {
			instance.Env = []string{"ROLLBOOK_MASTER_KEY=" + site.Instances[0].File("master.key")}
		}
		instance.Start()
		site.Instances = append(site.Instances, instance)
	}
	site.Credentials = site.Instances[0].Credentials()
	return site
}

// NewPrivate starts one instance that runs its own PostgreSQL, as it does for a new user.
func NewPrivate(t testing.TB) *Installation {
	t.Helper()
	instance := NewInstance(t)
	instance.Start()
	return &Installation{
		Instances:   []*Instance{instance},
		Credentials: instance.Credentials(),
		databaseURL: localpg.URL(filepath.Join(instance.DataDir, "postgres")),
	}
}

// Instance returns the instances in turn as n counts up.
func (s *Installation) Instance(n int) *Instance { return s.Instances[n%len(s.Instances)] }

var shared struct {
	sync.Mutex
	site  *Installation
	owner *relay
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
		shared.owner = &relay{TB: t}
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
			t.Logf("the log of shared instance %d ends:\n%s", n, instance.Remarks())
		}
	}
	if shared.users--; shared.users == 0 {
		shared.site, shared.owner.TB = nil, t
		for _, cleanup := range shared.owner.cleanups {
			defer cleanup()
		}
	}
}

// relay owns what one test starts and another cleans up.
type relay struct {
	testing.TB
	cleanups []func()
}

func (r *relay) Cleanup(f func())         { r.cleanups = append(r.cleanups, f) }
func (r *relay) Context() context.Context { return context.Background() }
