// Package codec is the stored form of events, which docs/reference/event-format.md describes.
// Whatever any release wrote must open here: the golden files in testdata hold us to that.
package codec

import (
	"crypto/sha256"
	"encoding/json"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/seal"
)

// Origin says who caused an event, when, and in which request.
type Origin struct {
	Time      time.Time    `json:"time"`
	Actor     domain.Actor `json:"actor"`
	RequestID string       `json:"requestId,omitzero"`
	// Operation is set for a request with an idempotency key, so that a repeat can tell that it was done.
	Operation uuid.UUID `json:"operation,omitzero"`
}

// Metadata is the part of an event that is stored in the clear. It holds no personal data.
type Metadata struct {
	Schema int    `json:"schema"`
	Tenant string `json:"tenant"`
	Origin
	// Previous is the Hash of the last event before this one in its stream, fences aside.
	Previous []byte `json:"previous,omitempty"`
	// Key names the owner of the data key that seals the payload, if it is sealed.
	Key string `json:"key,omitzero"`
	// Grantee is whom an event of an organisation gives a role or takes it from. It outlives the organisation's key,
	// so that a replay still finds who belonged to it when.
	Grantee string `json:"grantee,omitzero"`
	// More is set on all the events of one append but the last.
	More bool `json:"more,omitzero"`
}

// HasMore reports whether a record's append goes on after it. A fence has no more, nor has a record that does not open.
func HasMore(r eventstore.Record) bool {
	var m struct{ More bool }
	return json.Unmarshal(r.Metadata, &m) == nil && m.More
}

// Hash identifies a stored event and, through Metadata.Previous, all before it in its stream.
// It covers the sealed bytes and no position, so it outlives an erasure and a move to another store.
func Hash(r eventstore.Record) []byte {
	var buffer [2048]byte
	sum := sha256.Sum256(seal.AppendJoined(buffer[:0],
		[]byte(r.Stream), strconv.AppendInt(nil, r.Version, 10), r.ID[:], []byte(r.Type), r.Metadata, r.Data))
	return sum[:]
}

// appendBinding appends what ties a sealed payload to its event, so that it cannot be moved or given another actor.
func appendBinding(to []byte, r eventstore.Record) []byte {
	return seal.AppendJoined(to, []byte(r.Stream), r.ID[:], []byte(r.Type), r.Metadata)
}
