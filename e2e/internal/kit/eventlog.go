package kit

import (
	"crypto/rand"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
)

// LogMover is an installation whose log starts in PostgreSQL.
type LogMover struct {
	*rig.Installation
	t             *testing.T
	Server        *rig.Instance
	DatabaseFlags []string
}

// NewLogMover skips one of the two runs, since these tests choose their stores themselves.
func NewLogMover(t *testing.T) LogMover {
	t.Helper()
	rig.OnlyOn(t, rig.ESDB)
	t.Parallel()
	site := rig.NewOn(t, "", 1)
	return LogMover{Installation: site, t: t, Server: site.Instance(0), DatabaseFlags: site.Instance(0).Flags}
}

// NewLog returns the connection string of a new namespace on an EventStoreDB server.
func NewLog(server string) string {
	if strings.Contains(server, "?") {
		return server + "&namespace=e2e-" + rand.Text()
	}
	return server + "?namespace=e2e-" + rand.Text()
}

// Copy starts `rollbook log copy`.
func (m LogMover) Copy(to, url string) rig.Command {
	args := []string{"log", "copy", "--to", to, "--eventstore-url", url, "--data", m.Server.DataDir}
	return rig.Run(m.t, nil, append(args, m.DatabaseFlags...)...)
}

// WithLog sets where the next start looks for the log: in an EventStoreDB, or for "" in PostgreSQL.
func (m LogMover) WithLog(url string) *rig.Instance {
	m.Server.Flags = slices.Concat(m.DatabaseFlags, []string{"--eventstore-url", url})
	return m.Server
}

// SeedEmailClaims leaves one address in each state that a claim can have, and an external id.
// check finds them so, and leaves them so.
func SeedEmailClaims(tn Tenant) (check func(Tenant)) {
	held, movedFrom, movedTo, deleted, erased := NewEmail(), NewEmail(), NewEmail(), NewEmail(), NewEmail()
	tn.Create(held, `"externalId":"`+held+`"`)
	tn.Patch(tn.Create(movedFrom), `{"email":"`+movedTo+`"}`).Want(200)
	tn.Delete(tn.Create(deleted), `{"deleteUserData":false}`).Want(200)
	tn.Delete(tn.Create(erased), `{"deleteUserData":true}`).Want(200)
	return func(tn Tenant) {
		tn.T.Helper()
		for _, taken := range []string{held, movedTo} {
			tn.Post("/users", NewUser(taken)).Want(409)
		}
		tn.Post("/users", NewUser(NewEmail(), `"externalId":"`+held+`"`)).Want(409).Says("externalId")
		for _, free := range []string{movedFrom, deleted, erased} {
			tn.Delete(tn.Create(free), "").Want(200)
		}
	}
}

// WithoutFeed leaves out the tables that hold positions, which a move renumbers.
func WithoutFeed(tables map[string][]string) map[string][]string {
	tables = maps.Clone(tables)
	maps.DeleteFunc(tables, func(name string, _ []string) bool { return strings.HasPrefix(name, "rollbook_feed.") })
	return tables
}

// OnFakeESDB starts two instances on an EventStoreDB whose faults the test chooses, and makes the test parallel.
func OnFakeESDB(t *testing.T, options esdbtest.Options) (*rig.Installation, *esdbtest.Cluster) {
	t.Helper()
	rig.OnlyOn(t, rig.ESDB)
	t.Parallel()
	cluster := esdbtest.Start(t, options)
	return rig.NewOn(t, cluster.URL(), 2), cluster
}
