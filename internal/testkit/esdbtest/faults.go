package esdbtest

import (
	"context"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// CallKind tells appends from reads.
type CallKind int

// The kinds of call. Opening a subscription is a read.
const (
	CallAppend CallKind = iota
	CallRead
)

// Call describes a request that a node is about to serve.
type Call struct {
	Kind   CallKind
	Stream string   // "$all" for a read of everything
	Types  []string // of the events in an append
}

// Fault is what goes wrong with a call.
type Fault int

// The faults.
const (
	None          Fault = iota
	Refuse              // answers Unavailable, and writes nothing
	LoseReply           // commits, then cuts the connection
	CommitTimeout       // commits, then answers Aborted
	NotLeader           // answers as a follower does, and writes nothing
)

// Intercept lets decide choose the fault of each later call; nil ends that. Calls reach it concurrently, and it may block.
// An append that it holds up is still committed afterwards, even if its client has given up.
func (c *Cluster) Intercept(decide func(Call) Fault) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.intercept = decide
}

// Down cuts every connection, and each new one until Up. The nodes hold on to their ports, so that nothing else can take them.
func (c *Cluster) Down() {
	c.mu.Lock()
	c.down = true
	c.mu.Unlock()
	for _, n := range c.nodes {
		n.listener.cutAll()
	}
	c.log.forgetRecent()
}

// Up ends Down. The log is as it was, but for an election.
func (c *Cluster) Up() {
	c.Elect()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.down = false
}

// Stall freezes the network: connections are accepted, but no byte passes either way until resume is called.
// What was sent meanwhile then arrives late.
func (c *Cluster) Stall() (resume func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stall == nil {
		c.stall = make(chan struct{})
	}
	stall := c.stall
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.stall == stall {
			close(stall)
			c.stall = nil
		}
	}
}

// MoveLeader makes the next node the leader. Connections stay open, and subscriptions to the old leader start to lag.
func (c *Cluster) MoveLeader() {
	c.Elect()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.leader = (c.leader + 1) % len(c.nodes)
}

// DropSubscriptions ends every subscription with Aborted, as the server does to a slow consumer.
func (c *Cluster) DropSubscriptions() {
	c.mu.Lock()
	defer c.mu.Unlock()
	close(c.drop)
	c.drop = make(chan struct{})
}

func (c *Cluster) isDown() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.down
}

func (c *Cluster) currentStall() <-chan struct{} {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.stall
}

func (c *Cluster) nextDrop() <-chan struct{} {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.drop
}

func (c *Cluster) faultOf(call Call) Fault {
	c.mu.Lock()
	decide := c.intercept
	c.mu.Unlock()
	if decide == nil {
		return None
	}
	return decide(call)
}

// inject returns the error with which a fault ends a call.
func (n *node) inject(ctx context.Context, fault Fault) error {
	switch fault {
	case Refuse:
		return status.Error(codes.Unavailable, "the server is not ready")
	case LoseReply:
		n.listener.cutCaller(ctx)
		return status.Error(codes.Unavailable, "the connection is cut")
	case CommitTimeout:
		return status.Error(codes.Aborted, "the operation timed out")
	case NotLeader:
		return n.notLeader(ctx)
	default:
		return nil
	}
}
