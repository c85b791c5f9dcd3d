// Package idempotency lets a caller repeat a write, on any instance and after any crash, with one
// effect and the same answer.
//
// A key is first tied to an Operation, which fixes every id and secret that the write will make.
// Events name their operation, so a repeat finds out from the log whether the write took place.
// The reply is kept only so that it can be given again unchanged.
package idempotency

import (
	"encoding/hex"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/internal/crypto/seal"
)

// Operation is one intended write.
type Operation struct {
	// ID is also the id of whatever a keyed write creates.
	ID uuid.UUID
	// Keyed says that other attempts at the operation may have run, or be running.
	Keyed bool
	// Repeated says that another attempt did come first, and may have left its work half done.
	Repeated bool
	seed     seal.Key
}

// NewOperation returns an operation that is attempted only once.
func NewOperation() Operation {
	return Operation{ID: uuid.Must(uuid.NewV7()), seed: seal.NewKey()}
}

// Secret returns an unguessable text that is the same for every attempt.
// It panics for an Operation that neither NewOperation nor a Store made, as anyone could guess that one's.
func (o Operation) Secret() string {
	if o.seed == (seal.Key{}) {
		panic("idempotency: the zero Operation has no secret")
	}
	return hex.EncodeToString(o.seed[:])
}
