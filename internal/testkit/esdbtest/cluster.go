// Package esdbtest is a fake EventStoreDB, for tests only. The real client drives it over gRPC on loopback.
//
// It keeps one log in memory, shared by its nodes, and imitates what a client can observe of appends, reads,
// subscriptions to $all, leadership and credentials. It shows nothing about the real server's replication or durability.
package esdbtest

import (
	"cmp"
	"fmt"
	"net/url"
	"os"
	"strings"
	"sync"
	"testing"
)

// Version is a release of the server, where those differ in what a client can observe.
type Version string

// The versions.
const (
	V23 Version = "23.10.0"
	V24 Version = "24.10.0"
)

// Options shape a cluster.
type Options struct {
	Version Version // V24, unless set
	Nodes   int     // one, unless set
	TLS     bool    // also demands credentials, which the client sends only over TLS
}

// Cluster is a running fake. Its methods are safe for concurrent use.
type Cluster struct {
	version  Version
	log      *log
	nodes    []*node
	security *security // nil without TLS

	mu        sync.Mutex
	leader    int
	down      bool
	stall     chan struct{} // closed, and then nil, when a stall ends
	drop      chan struct{} // closed and replaced to end the current subscriptions
	intercept func(Call) Fault
}

// URL returns the connection string of a server to test against: the real one that
// ROLLBOOK_TEST_EVENTSTORE_URL names, or else a fake that lasts as long as the test.
func URL(t testing.TB) string {
	t.Helper()
	if named := os.Getenv("ROLLBOOK_TEST_EVENTSTORE_URL"); named != "" {
		return named
	}
	return Start(t, Options{}).URL()
}

// Start starts a cluster that is closed when the test ends.
func Start(t testing.TB, options Options) *Cluster {
	t.Helper()
	c, err := New(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

// New starts a cluster whose first node leads.
func New(options Options) (*Cluster, error) {
	c := &Cluster{version: cmp.Or(options.Version, V24), log: newLog(), drop: make(chan struct{})}
	if options.TLS {
		var err error
		if c.security, err = newSecurity(); err != nil {
			return nil, fmt.Errorf("making the fake's certificate: %w", err)
		}
	}
	for range max(options.Nodes, 1) {
		n, err := newNode(c)
		if err != nil {
			c.Close()
			return nil, fmt.Errorf("starting a fake node: %w", err)
		}
		c.nodes = append(c.nodes, n)
	}
	for _, n := range c.nodes {
		go n.server.Serve(n.listener) //nolint:errcheck // it ends when Close stops it
	}
	return c, nil
}

// Close stops the nodes.
func (c *Cluster) Close() {
	c.Down()
	for _, n := range c.nodes {
		n.server.Stop()
		_ = n.listener.Close()
	}
	if c.security != nil {
		_ = os.Remove(c.security.caFile)
	}
}

// URL returns a connection string that names every node. It always has a query, so "&name=value" can be added.
// With TLS it holds the credentials of the user admin. The user guest has the same password, and may not read $all.
func (c *Cluster) URL() string {
	var hosts []string
	for _, n := range c.nodes {
		hosts = append(hosts, n.listener.Addr().String())
	}
	u := url.URL{Scheme: "esdb", Host: strings.Join(hosts, ","), RawQuery: "tls=false"}
	if c.security != nil {
		u.User = url.UserPassword(admin, c.security.password)
		u.RawQuery = "tls=true&tlsCaFile=" + c.security.caFile
	}
	return u.String()
}

// Connections counts the open connections of all nodes.
func (c *Cluster) Connections() int {
	total := 0
	for _, n := range c.nodes {
		total += n.listener.count()
	}
	return total
}

func (c *Cluster) leaderNode() *node {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.nodes[c.leader]
}
