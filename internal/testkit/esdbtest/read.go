package esdbtest

import (
	"math"
	"slices"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const all = "$all"

// Read serves the gRPC method, which covers reads and subscriptions.
func (n *node) Read(request *streams.ReadReq, call streams.Streams_ReadServer) error {
	ctx, options := call.Context(), request.GetOptions()
	stream := all
	if options.GetAll() == nil {
		stream = string(options.GetStream().GetStreamIdentifier().GetStreamName())
	}
	if err := n.cluster.authorize(ctx, stream); err != nil {
		return err
	}
	if err := n.inject(ctx, n.cluster.faultOf(Call{Kind: CallRead, Stream: stream})); err != nil {
		return err
	}
	switch subscribes := options.GetSubscription() != nil; {
	case requiresLeader(ctx) && !n.leads():
		return n.notLeader(ctx)
	case options.GetAll() != nil && subscribes:
		return n.subscribe(options, call)
	case options.GetAll() != nil:
		return n.readAll(options, call)
	case subscribes:
		return status.Error(codes.Unimplemented, "the stand-in has subscriptions to $all only")
	default:
		return n.readStream(stream, options, call)
	}
}

// readStream includes the starting revision, in both directions.
func (n *node) readStream(stream string, options *streams.ReadReq_Options, call streams.Streams_ReadServer) error {
	events, tombstoned := n.cluster.log.readStream(stream)
	if tombstoned {
		return streamDeleted(call.Context(), stream)
	}
	if events = n.visible(events); len(events) == 0 {
		return call.Send(&streams.ReadResp{Content: &streams.ReadResp_StreamNotFound_{
			StreamNotFound: &streams.ReadResp_StreamNotFound{StreamIdentifier: options.GetStream().GetStreamIdentifier()},
		}})
	}
	from := int(min(options.GetStream().GetRevision(), uint64(len(events))))
	if options.GetStream().GetEnd() != nil {
		from = len(events)
	}
	if backwards(options) {
		from = min(from+1, len(events))
	}
	return sendFrom(events, from, options, call)
}

// readAll takes a position as the point just before its event: a forward read includes it, and a backward read does not.
func (n *node) readAll(options *streams.ReadReq_Options, call streams.Streams_ReadServer) error {
	events, _ := n.cluster.log.readAll()
	events = n.visible(events)
	from, _, err := locate(events, options.GetAll())
	if err != nil && from == len(events) && !backwards(options) {
		return nil // Only a backward read fails beyond the end of the log.
	}
	if err != nil {
		return err
	}
	return sendFrom(events, from, options, call)
}

// locate finds the index at which a read of $all starts, and tells whether the start names the event there.
// The commit position must lie between two records.
func locate(events []*event, start *streams.ReadReq_Options_AllOptions) (index int, named bool, err error) {
	at := position{commit: start.GetPosition().GetCommitPosition(), prepare: start.GetPosition().GetPreparePosition()}
	switch {
	case start.GetEnd() != nil, at == position{math.MaxUint64, math.MaxUint64}:
		return len(events), false, nil
	case at == position{}:
		return 0, false, nil
	}
	index, named = slices.BinarySearchFunc(events, at, (*event).compare)
	beginsEvent := index < len(events) && events[index].position.commit == at.commit
	endsEvent := index > 0 && events[index-1].end == at.commit
	if !beginsEvent && !endsEvent {
		err = status.Errorf(codes.Unknown, "no record starts at the position C:%d/P:%d", at.commit, at.prepare)
	}
	return index, named, err
}

func backwards(options *streams.ReadReq_Options) bool {
	return options.GetReadDirection() == streams.ReadReq_Options_Backwards
}

// sendFrom sends the events from an index on, or backwards those before it, up to the read's count.
func sendFrom(events []*event, from int, options *streams.ReadReq_Options, call streams.Streams_ReadServer) error {
	sequence := slices.All(events[from:])
	if backwards(options) {
		sequence = slices.Backward(events[:from])
	}
	left := options.GetCount()
	for _, e := range sequence {
		if left == 0 {
			break
		}
		if e.hidden() && options.GetAll() != nil {
			continue
		}
		left--
		if err := call.Send(e.response(options.GetResolveLinks())); err != nil {
			return err
		}
	}
	return nil
}
