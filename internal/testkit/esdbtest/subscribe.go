package esdbtest

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"github.com/google/uuid"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// liveBuffer is how many events a subscription may be behind and still count as live.
const liveBuffer = 32

// subscribe follows $all from after its starting position.
func (n *node) subscribe(options *streams.ReadReq_Options, call streams.Streams_ReadServer) error {
	dropped := n.cluster.nextDrop()
	s, err := newSubscription(options, call)
	if err != nil {
		return err
	}
	confirmation := &streams.ReadResp_SubscriptionConfirmation{SubscriptionId: uuid.NewString()}
	events, _ := n.cluster.log.readAll()
	// The server confirms before it looks at the position.
	if err := call.Send(&streams.ReadResp{Content: &streams.ReadResp_Confirmation{Confirmation: confirmation}}); err != nil {
		return err
	}
	next, named, err := locate(events, options.GetAll())
	if err != nil {
		return err
	}
	switch {
	case n.cluster.version == V23 && options.GetAll().GetPosition().GetCommitPosition() > 0:
		// It skips the first event that a read shows, whether or not the position names it.
		next += 1 + slices.IndexFunc(events[next:], func(e *event) bool { return !e.hidden() })
	case named:
		next++
	}

	for live := false; ; live = true {
		events, grown := n.cluster.log.readAll()
		if next > len(events) {
			return status.Error(codes.Unavailable, "the server is being restored")
		}
		end := max(next, len(n.visible(events)))
		for _, e := range events[next:end] {
			if err := s.offer(e, live); err != nil {
				return err
			}
		}
		if !live || end-next > liveBuffer {
			if err := call.Send(&streams.ReadResp{Content: &streams.ReadResp_CaughtUp_{CaughtUp: &streams.ReadResp_CaughtUp{}}}); err != nil {
				return err
			}
		}
		next = end

		var replicated <-chan time.Time
		if next < len(events) {
			replicated = time.After(followerLag / 20)
		}
		select {
		case <-grown:
		case <-replicated:
		case <-dropped:
			return status.Error(codes.Aborted, "the consumer is too slow")
		case <-call.Context().Done():
			return call.Context().Err()
		}
	}
}

// subscription sends the events that pass its filter, and a checkpoint for every so many that it has looked at.
type subscription struct {
	call         streams.Streams_ReadServer
	resolveLinks bool
	passes       func(*event) bool // nil without a filter
	interval     uint32
	looked       uint32
}

func newSubscription(options *streams.ReadReq_Options, call streams.Streams_ReadServer) (*subscription, error) {
	s := &subscription{call: call, resolveLinks: options.GetResolveLinks()}
	filter := options.GetFilter()
	if filter == nil {
		return s, nil
	}
	expression := cmp.Or(filter.GetStreamIdentifier(), filter.GetEventType())
	pattern, err := regexp.Compile(expression.GetRegex())
	if err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	s.interval = cmp.Or(filter.GetMax(), 32) * max(filter.GetCheckpointIntervalMultiplier(), 1)
	s.passes = func(e *event) bool {
		subject := e.stream
		if filter.GetEventType() != nil {
			subject = e.kind
		}
		if expression.GetRegex() != "" {
			return pattern.MatchString(subject)
		}
		return slices.ContainsFunc(expression.GetPrefix(), func(prefix string) bool { return strings.HasPrefix(subject, prefix) })
	}
	return s, nil
}

func (s *subscription) offer(e *event, live bool) error {
	sent := !e.hidden() && (s.passes == nil || s.passes(e))
	if sent {
		if err := s.call.Send(e.response(s.resolveLinks)); err != nil {
			return err
		}
	}
	if s.looked++; s.passes == nil || s.looked%s.interval != 0 {
		return nil
	}
	at := e.position
	if !live && !sent {
		at.prepare = 0 // A catch-up gives the start of its page.
	}
	return s.call.Send(&streams.ReadResp{Content: &streams.ReadResp_Checkpoint_{
		Checkpoint: &streams.ReadResp_Checkpoint{CommitPosition: at.commit, PreparePosition: at.prepare},
	}})
}
