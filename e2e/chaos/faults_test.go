package chaos

import (
	"math/rand/v2"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/history"
	"github.com/rollbook/rollbook/e2e/internal/proxy"
)

// fault breaks something, and ends once its cause is gone.
// It reports whether it took effect: a stall that held no byte did not.
type fault struct {
	name   string
	inject func(l *load, n *node, random *rand.Rand) bool
}

func toClients(n *node) *proxy.Proxy  { return n.clients }
func toDatabase(n *node) *proxy.Proxy { return n.database }
func toLog(n *node) *proxy.Proxy      { return n.log }

var (
	kill = fault{"kill an instance", func(_ *load, n *node, _ *rand.Rand) bool {
		n.kill()
		bySignal := n.Wait() == -1
		n.start()
		return bySignal
	}}
	crash = fault{"crash PostgreSQL", func(l *load, _ *node, _ *rand.Rand) bool {
		return l.crashPostgres(func() {})
	}}
	crashAll = fault{"crash everything", func(l *load, _ *node, _ *rand.Rand) bool {
		return l.crashPostgres(func() {
			for _, n := range l.nodes {
				n.kill()
			}
			for _, n := range l.nodes {
				if n.database != nil {
					l.awaitPostgres()
				}
				n.start()
			}
		})
	}}
	rebuild = fault{"rebuild", func(l *load, n *node, random *rand.Rand) bool {
		// The work goes on during the next faults. The audit checks that it ended in a swap.
		all, outgoing := l.projections(), l.usersSchema()
		if len(all) == 0 || !l.requestRebuild(n, "users") {
			return false
		}
		l.outgoingSchema = outgoing
		return l.requestRebuild(n, all[random.IntN(len(all))].Name)
	}}

	cutClients    = cut("cut off clients", toClients)
	cutDatabase   = cut("cut off PostgreSQL", toDatabase)
	cutLog        = cut("cut off the log", toLog)
	stallDatabase = stall("stall PostgreSQL", toDatabase, 100*time.Millisecond, 600*time.Millisecond)
	stallLog      = stall("stall the log", toLog, 100*time.Millisecond, 600*time.Millisecond)
	// These outlast a write's five seconds, and some the ten that a lock may be held for.
	hangDatabase = stall("hang PostgreSQL", toDatabase, 5500*time.Millisecond, 11*time.Second)
	hangLog      = stall("hang the log", toLog, 5500*time.Millisecond, 7*time.Second)
)

// cut first holds replies back, so that some work is done whose outcome nobody learns.
func cut(name string, which func(*node) *proxy.Proxy) fault {
	return fault{name, func(_ *load, n *node, _ *rand.Rand) bool {
		p := which(n)
		defer p.Resume()
		defer p.Cut()
		return hold(p, 50*time.Millisecond, proxy.Replies)
	}}
}

func stall(name string, which func(*node) *proxy.Proxy, shortest, longest time.Duration) fault {
	return fault{name, func(_ *load, n *node, random *rand.Rand) bool {
		p := which(n)
		defer p.Resume()
		return hold(p, shortest+time.Duration(random.Int64N(int64(longest-shortest))), proxy.Requests, proxy.Replies)
	}}
}

// hold stalls a proxy for a time, which on a slow machine counts from the first byte that it stops.
func hold(p *proxy.Proxy, length time.Duration, directions ...proxy.Direction) (tookEffect bool) {
	p.Stall(directions...)
	for end := time.Now().Add(2 * time.Second); p.Held() == 0 && time.Now().Before(end); {
		time.Sleep(5 * time.Millisecond)
	}
	time.Sleep(length)
	return p.Held() > 0
}

// minOutcomes is how often a run must see each outcome, such as an erasure or a refused If-Match.
const minOutcomes = 3

// injectFaults injects the faults in shuffled rounds, for so long and then until each has taken effect
// and the load has seen enough. A run that gets there in no reasonable time has a finding.
func (l *load) injectFaults(length time.Duration, faults ...fault) {
	l.t.Helper()
	random, tookEffect := rand.New(rand.NewPCG(seed, 0)), history.Tally{}
	for _, f := range faults {
		tookEffect[f.name] = 0
	}
	short := func() []history.Finding {
		outcomes := history.Count(l.recorded())
		outcomes["invitations accepted"] = int(l.invitations.finished.Load())
		return append(tookEffect.Short(1), outcomes.Short(minOutcomes)...)
	}
	var round []int
	end := l.now() + length
	deadline := end + 5*requestTimeout
	for l.now() < end || (len(short()) > 0 && l.now() < deadline) {
		l.burst()
		if len(round) == 0 {
			round = random.Perm(len(faults))
		}
		f, began := faults[round[0]], l.now()
		round = round[1:]
		// Each fault draws from a source of its own, so that the order of the next ones depends on the seed alone.
		if f.inject(l, l.nodes[random.IntN(len(l.nodes))], rand.New(rand.NewPCG(random.Uint64(), 0))) {
			tookEffect[f.name]++
		}
		l.timeline = append(l.timeline, began.Round(time.Millisecond).String()+" "+f.name)
		time.Sleep(thinkTime)
	}
	l.burst()
	l.report(short()...)
	l.t.Logf("faults: %v", tookEffect)
}
