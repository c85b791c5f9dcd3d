package esdbtest

import (
	"cmp"
	"strconv"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/shared"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"github.com/google/uuid"
)

// position is a place in $all. Both parts are byte offsets, so most numbers name no event.
type position struct{ commit, prepare uint64 }

// event never changes once it is in the log.
type event struct {
	id                uuid.UUID
	kind, contentType string
	data, metadata    []byte
	target            *event // of a link

	stream   string
	revision uint64
	position position
	end      uint64 // where the next record begins
	created  time.Time
}

func (e *event) size() int { return len(e.data) + len(e.metadata) + 2*len(e.kind) }

func (e *event) compare(p position) int {
	return cmp.Or(cmp.Compare(e.position.commit, p.commit), cmp.Compare(e.position.prepare, p.prepare))
}

func (e *event) response(resolveLinks bool) *streams.ReadResp {
	read := &streams.ReadResp_ReadEvent{
		Event:    e.recorded(),
		Position: &streams.ReadResp_ReadEvent_CommitPosition{CommitPosition: e.position.commit},
	}
	if resolveLinks && e.target != nil {
		read.Event, read.Link = e.target.recorded(), read.Event
	}
	return &streams.ReadResp{Content: &streams.ReadResp_Event{Event: read}}
}

func (e *event) recorded() *streams.ReadResp_ReadEvent_RecordedEvent {
	most, least := esdb.UUIDAsInt64(e.id)
	return &streams.ReadResp_ReadEvent_RecordedEvent{
		Id: &shared.UUID{Value: &shared.UUID_Structured_{
			Structured: &shared.UUID_Structured{MostSignificantBits: most, LeastSignificantBits: least},
		}},
		StreamIdentifier: &shared.StreamIdentifier{StreamName: []byte(e.stream)},
		StreamRevision:   e.revision,
		CommitPosition:   e.position.commit,
		PreparePosition:  e.position.prepare,
		Data:             e.data,
		CustomMetadata:   e.metadata,
		Metadata: map[string]string{
			"type":         e.kind,
			"content-type": e.contentType,
			"created":      strconv.FormatInt(e.created.UnixNano()/100, 10), // without it, the client exits the process
		},
	}
}
