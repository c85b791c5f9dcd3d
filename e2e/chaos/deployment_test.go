package chaos

import (
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/proxy"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/pg/localpg"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// node is an instance with the proxies around it. Each has its own, so that one can be cut off while the other goes on.
type node struct {
	*rig.Instance
	// database is nil on the private PostgreSQL, and log where the log is in PostgreSQL.
	clients, database, log *proxy.Proxy
}

func (n *node) start() {
	n.Start()
	n.clients.Target("tcp", strings.TrimPrefix(n.URL(), "http://"))
}

func (n *node) kill() {
	n.clients.Target("", "")
	n.Kill()
}

// deployment is an installation that a test may break.
type deployment struct {
	t     *testing.T
	nodes []*node
	// postgres is the directory of the PostgreSQL, which is the test's own.
	postgres string
	// server is that PostgreSQL, unless an instance runs it, and toPostgres are the proxies that lead straight to it.
	server     *localpg.Server
	toPostgres []*proxy.Proxy
	// binary, unless empty, takes the place of the real server.
	binary string
	// env is added to the environment of each instance.
	env []string
}

func newDeployment(t *testing.T) *deployment { return &deployment{t: t} }

// nonDurableSettings has PostgreSQL lose in a crash whatever Rollbook does not itself ask to be durable.
// Files that were written outlive kill -9, so fsync would only cost time.
var nonDurableSettings = map[string]string{
	"synchronous_commit": "off",
	"wal_buffers":        "8MB",
	"fsync":              "off",
	"shared_buffers":     "32MB",
}

// startPostgres starts a PostgreSQL that comes back by itself after a crash.
func (s *deployment) startPostgres() *localpg.Server {
	s.postgres = rig.Dir(s.t)
	s.server = s.startPostgresIn(s.postgres)
	return s.server
}

func (s *deployment) startPostgresIn(dir string) *localpg.Server {
	server, err := localpg.Start(s.t.Context(), localpg.Config{Dir: dir, Settings: nonDurableSettings})
	expect.NoError(s.t, err)
	s.t.Cleanup(func() { expect.NoError(s.t, server.Stop()) })
	return server
}

const socketName = ".s.PGSQL.5432"

// socketDir returns where PostgreSQL listens.
func (s *deployment) socketDir() string {
	parsed, err := url.Parse(localpg.URL(s.postgres))
	expect.NoError(s.t, err)
	return parsed.Query().Get("host")
}

func (s *deployment) database() rig.Database { return rig.Connect(s.t, localpg.URL(s.postgres)) }

// pair starts two instances on a new PostgreSQL.
func (s *deployment) pair(store rig.Store) *deployment {
	s.startPostgres()
	for _, n := range s.pairAt(s.socketDir(), store).nodes {
		s.toPostgres = append(s.toPostgres, n.database)
	}
	return s
}

// pairAt starts two instances on the database whose socket is in a directory.
func (s *deployment) pairAt(socketDir string, store rig.Store) *deployment {
	var standIn *url.URL
	if store == rig.ESDB {
		var err error
		standIn, err = url.Parse(esdbtest.Start(s.t, esdbtest.Options{}).URL())
		expect.NoError(s.t, err)
	}
	for i := range 2 {
		// Proxies come first, so that they outlast the instance.
		n := &node{database: proxy.Start(s.t)}
		n.database.Target("unix", filepath.Join(socketDir, socketName))
		flags := []string{"--database-url", "postgres://rollbook@" + n.database.Address() + "/rollbook?sslmode=disable"}
		if standIn != nil {
			n.log = proxy.Start(s.t)
			n.log.Target("tcp", standIn.Host)
			flags = append(flags, "--eventstore-url", "esdb://"+n.log.Address()+"?"+standIn.RawQuery)
		}
		n.Instance = rig.NewInstance(s.t, flags...)
		if i > 0 {
			n.Env = s.masterKey()
		}
		s.add(n)
	}
	return s
}

// private starts one instance that runs its own PostgreSQL, with its data in a directory.
func (s *deployment) private(dir string) *deployment {
	n := &node{Instance: rig.NewInstance(s.t)}
	n.DataDir = filepath.Join(dir, "data")
	s.postgres = filepath.Join(n.DataDir, "postgres")
	s.add(n)
	return s
}

func (s *deployment) add(n *node) {
	if s.binary != "" {
		n.Binary = s.binary
	}
	n.Env = append(n.Env, s.env...)
	s.t.Cleanup(func() {
		if s.t.Failed() {
			s.t.Logf("an instance's log ends:\n%s", n.LogTail())
		}
	})
	n.clients = proxy.Start(s.t)
	n.start()
	s.nodes = append(s.nodes, n)
}

func (s *deployment) masterKey() []string {
	return []string{"ROLLBOOK_MASTER_KEY=" + s.nodes[0].File("master.key")}
}
