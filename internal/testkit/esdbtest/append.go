package esdbtest

import (
	"context"
	"errors"
	"io"
	"strconv"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/shared"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const maxAppendSize = 1 << 20

// Append serves the gRPC method. A follower always refuses, where the real one would forward a call without requires-leader.
func (n *node) Append(call streams.Streams_AppendServer) error {
	ctx := call.Context()
	header, err := call.Recv()
	if err != nil {
		return err
	}
	stream := string(header.GetOptions().GetStreamIdentifier().GetStreamName())
	if stream == "" || stream == all {
		return status.Errorf(codes.InvalidArgument, "cannot append to the stream %q", stream)
	}
	if err := n.cluster.authorize(ctx, stream); err != nil {
		return err
	}
	events, err := receiveEvents(call)
	if err != nil {
		return err
	}

	seen := Call{Kind: CallAppend, Stream: stream}
	for _, e := range events {
		seen.Types = append(seen.Types, e.kind)
	}
	fault := n.cluster.faultOf(seen)
	if !n.leads() {
		fault = NotLeader
	}
	if fault == Refuse || fault == NotLeader {
		return n.inject(ctx, fault)
	}
	expected := expectedRevision(header.GetOptions())
	stored, err := n.cluster.log.append(stream, expected, events)
	switch {
	case fault != None:
		return n.inject(ctx, fault)
	case errors.Is(err, errTombstoned):
		return streamDeleted(ctx, stream)
	case err != nil:
		return call.SendAndClose(wrongRevision(expected, stored))
	default:
		return call.SendAndClose(success(stored))
	}
}

// Tombstone serves the gRPC method, without regard to the expected revision.
func (n *node) Tombstone(ctx context.Context, request *streams.TombstoneReq) (*streams.TombstoneResp, error) {
	stream := string(request.GetOptions().GetStreamIdentifier().GetStreamName())
	if err := n.cluster.authorize(ctx, stream); err != nil {
		return nil, err
	}
	if !n.leads() {
		return nil, n.notLeader(ctx)
	}
	at := n.cluster.log.tombstone(stream)
	return &streams.TombstoneResp{PositionOption: &streams.TombstoneResp_Position_{
		Position: &streams.TombstoneResp_Position{CommitPosition: at.commit, PreparePosition: at.prepare},
	}}, nil
}

func streamDeleted(ctx context.Context, stream string) error {
	return exception(ctx, codes.FailedPrecondition, "stream-deleted", "stream-name", stream)
}

func receiveEvents(call streams.Streams_AppendServer) ([]*event, error) {
	var events []*event
	size := 0
	for {
		request, err := call.Recv()
		if errors.Is(err, io.EOF) {
			return events, nil
		} else if err != nil {
			return nil, err
		}
		proposed := request.GetProposedMessage()
		bits := proposed.GetId().GetStructured()
		id, err := esdb.ParseUUIDFromInt64(bits.GetMostSignificantBits(), bits.GetLeastSignificantBits())
		e := &event{
			id: id, kind: proposed.GetMetadata()["type"], contentType: proposed.GetMetadata()["content-type"],
			data: proposed.GetData(), metadata: proposed.GetCustomMetadata(),
		}
		if err != nil || e.kind == "" {
			return nil, status.Error(codes.InvalidArgument, "an event needs an id and a type")
		}
		if size += e.size(); size > maxAppendSize {
			return nil, exception(call.Context(), codes.InvalidArgument, "maximum-append-size-exceeded", "maximum-append-size", strconv.Itoa(maxAppendSize))
		}
		events = append(events, e)
	}
}

func expectedRevision(options *streams.AppendReq_Options) int64 {
	switch options.GetExpectedStreamRevision().(type) {
	case *streams.AppendReq_Options_NoStream:
		return noStream
	case *streams.AppendReq_Options_Any:
		return anyRevision
	case *streams.AppendReq_Options_StreamExists:
		return streamExists
	default:
		return int64(options.GetRevision())
	}
}

func success(stored []*event) *streams.AppendResp {
	result := &streams.AppendResp_Success{
		CurrentRevisionOption: &streams.AppendResp_Success_NoStream{NoStream: &shared.Empty{}},
		PositionOption:        &streams.AppendResp_Success_NoPosition{NoPosition: &shared.Empty{}},
	}
	if len(stored) > 0 {
		last := stored[len(stored)-1]
		result.CurrentRevisionOption = &streams.AppendResp_Success_CurrentRevision{CurrentRevision: last.revision}
		result.PositionOption = &streams.AppendResp_Success_Position{
			Position: &streams.AppendResp_Position{CommitPosition: last.position.commit, PreparePosition: last.position.prepare},
		}
	}
	return &streams.AppendResp{Result: &streams.AppendResp_Success_{Success: result}}
}

func wrongRevision(expected int64, stored []*event) *streams.AppendResp {
	result := &streams.AppendResp_WrongExpectedVersion{
		CurrentRevisionOption: &streams.AppendResp_WrongExpectedVersion_CurrentNoStream{CurrentNoStream: &shared.Empty{}},
	}
	if len(stored) > 0 {
		result.CurrentRevisionOption = &streams.AppendResp_WrongExpectedVersion_CurrentRevision{CurrentRevision: uint64(len(stored) - 1)}
	}
	switch expected {
	case noStream:
		result.ExpectedRevisionOption = &streams.AppendResp_WrongExpectedVersion_ExpectedNoStream{ExpectedNoStream: &shared.Empty{}}
	case anyRevision:
		result.ExpectedRevisionOption = &streams.AppendResp_WrongExpectedVersion_ExpectedAny{ExpectedAny: &shared.Empty{}}
	case streamExists:
		result.ExpectedRevisionOption = &streams.AppendResp_WrongExpectedVersion_ExpectedStreamExists{ExpectedStreamExists: &shared.Empty{}}
	default:
		result.ExpectedRevisionOption = &streams.AppendResp_WrongExpectedVersion_ExpectedRevision{ExpectedRevision: uint64(expected)}
	}
	return &streams.AppendResp{Result: &streams.AppendResp_WrongExpectedVersion_{WrongExpectedVersion: result}}
}
