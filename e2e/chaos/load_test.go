package chaos

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/history"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const (
	clients = 8
	// thinkTime is the longest that a client waits between operations, except in the burst that precedes a fault.
	thinkTime = 200 * time.Millisecond
)

// answered is the promise that the load itself checks.
const answered history.Promise = "every answer is one that the manual allows"

// load is clients at work on a deployment, and the record of what they saw.
type load struct {
	*deployment
	ctx         context.Context
	transport   *http.Transport
	secret      string
	adminKey    string
	began       time.Time
	targets     targets
	invitations invitations
	// timeline says when each fault began, and outgoingSchema what the last rebuild must replace.
	timeline       []string
	outgoingSchema string

	working           sync.WaitGroup
	bursting, stopped atomic.Bool
	// losing is set while a failover loses writes, so that a retry may meet a state that its client never saw.
	losing atomic.Bool
	// started counts the clients, so that each has a number of its own.
	started int
	// acknowledged counts writes by node, and unavailable the 503s of all.
	acknowledged [2]atomic.Int64
	unavailable  atomic.Int64

	mu       sync.Mutex
	ops      []history.Op
	findings []history.Finding
}

// client sends one operation at a time.
type client struct {
	*load
	random *rand.Rand
	number int
	serial int
	// again repeats an earlier write that was acknowledged.
	again func()
}

func (s *deployment) startLoad() *load {
	l := &load{
		deployment: s, ctx: s.t.Context(), transport: &http.Transport{MaxIdleConnsPerHost: clients},
		secret: s.nodes[0].Credentials().ClientSecret, adminKey: s.nodes[0].Credentials().AdminKey, began: time.Now(),
	}
	s.t.Cleanup(l.working.Wait)
	l.setUpInvitations()
	l.startClients()
	return l
}

func (l *load) startClients() {
	l.stopped.Store(false)
	for range clients {
		l.started++
		c := &client{
			load:   l,
			number: l.started,
			random: rand.New(rand.NewPCG(seed, uint64(l.started))),
			again:  func() {},
		}
		l.working.Go(func() {
			for !l.stopped.Load() && l.ctx.Err() == nil {
				if c.choose(40, 1) == 0 {
					c.runOperation()
				} else {
					c.inviteAndClose()
				}
				c.think()
			}
		})
	}
}

func (c *client) think() {
	until := time.Now().Add(time.Duration(c.random.Int64N(int64(thinkTime))))
	for !c.bursting.Load() && time.Now().Before(until) {
		time.Sleep(10 * time.Millisecond)
	}
}

// choose returns an index, with a chance in proportion to its weight.
func (c *client) choose(weights ...int) (index int) {
	total := 0
	for i, weight := range weights {
		total += weight
		if c.random.IntN(total) < weight {
			index = i
		}
	}
	return index
}

// burst has the clients go flat out until every instance has acknowledged more writes. So each fault
// meets requests in flight, and the last one is known to be over, however slow the machine is.
func (l *load) burst() {
	l.t.Helper()
	l.bursting.Store(true)
	defer l.bursting.Store(false)
	for i := range l.nodes {
		goal := l.acknowledged[i].Load() + 8
		rig.Eventually(l.t, "the instance acknowledges writes", func() bool { return l.acknowledged[i].Load() >= goal })
	}
}

// stop waits until every operation has returned.
func (l *load) stop() {
	l.t.Helper()
	l.stopped.Store(true)
	var done atomic.Bool
	go func() {
		l.working.Wait()
		done.Store(true)
	}()
	rig.Eventually(l.t, "every write that is retried has an answer", done.Load)
}

func (l *load) now() time.Duration { return time.Since(l.began) }

func (l *load) record(op history.Op) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.ops = append(l.ops, op)
}

func (l *load) recorded() []history.Op {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.ops)
}

func (l *load) reportBadAnswer(format string, args ...any) {
	l.report(history.Finding{Promise: answered, Detail: fmt.Sprintf(format, args...)})
}

func (l *load) report(findings ...history.Finding) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.findings = append(l.findings, findings...)
}
