package apply

import (
	"context"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
)

// Keys finds data keys as a transaction sees them.
type Keys interface {
	KeysIn(ctx context.Context, tx *pg.Tx, owners []string) (map[string]seal.Key, error)
}

// DecodeIn decodes records with the keys that tx sees. It goes past every cache, so it puts no erased key back there.
func DecodeIn(ctx context.Context, tx *pg.Tx, keys Keys, records []eventstore.Record) ([]codec.Envelope, error) {
	return codec.Decode(ctx, txKeys{keys, tx}, records)
}

type txKeys struct {
	keys Keys
	tx   *pg.Tx
}

func (k txKeys) Keys(ctx context.Context, owners []string) (map[string]seal.Key, error) {
	return k.keys.KeysIn(ctx, k.tx, owners)
}
