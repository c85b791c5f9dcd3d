// Package outbox is a sealed, expiring queue in PostgreSQL that all instances share. It holds what
// must be delivered at least once but has no place in the log, such as a secret link.
package outbox

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

const txTimeout = 5 * time.Second

// Topic names a queue. Stored rows depend on the name.
type Topic string

// Item is something to deliver.
type Item struct {
	// ID, unless zero, is chosen by the caller. An item whose id is already there is dropped.
	ID     uuid.UUID
	Topic  Topic
	Tenant string
	// Owner, if set, is the owner of a data key whose erasure must remove the item.
	Owner string
	// Destination says where the item goes. Only a keyed hash of it is stored.
	Destination string
	Payload     []byte
	// Lifetime is how long the item is worth delivering.
	Lifetime time.Duration
}

// Outbox reads and changes the queue.
type Outbox struct {
	pool             *pgxpool.Pool
	sealing, hashing seal.Key

	mu       sync.Mutex
	arrivals map[Topic]chan struct{}
}

// New returns an Outbox on a migrated database.
func New(pool *pgxpool.Pool, master masterkey.Key) *Outbox {
	secret := master.Derive(masterkey.SealOutbox)
	return &Outbox{
		pool: pool, sealing: secret.Hash("payload"), hashing: secret.Hash("destination"),
		arrivals: map[Topic]chan struct{}{},
	}
}

// Put stores an item durably. It drops one whose owner has been erased.
func (o *Outbox) Put(ctx context.Context, item Item) error {
	id := cmp.Or(item.ID, uuid.Must(uuid.NewV7()))
	sealed := o.sealing.Seal(item.Payload, id[:])
	err := pg.Transact(ctx, o.pool, txTimeout, func(tx *pg.Tx) error {
		tx.Queue(`
			INSERT INTO outbox (id, topic, tenant, owner, destination, payload, expires_at)
			VALUES ($1, $2, $3, nullif($4, ''), $5, $6, now() + $7) ON CONFLICT (id) DO NOTHING`,
			id, item.Topic, item.Tenant, item.Owner, o.hash(item.Destination), sealed, item.Lifetime)
		if item.Owner != "" {
			queueEraseIfLate(tx, item.Owner)
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("store in the outbox: %w", err)
	}
	select {
	case o.arrivalsOf(item.Topic) <- struct{}{}:
	default:
	}
	return nil
}

// Arrivals signals that this instance has put items on a topic. It serves one receiver, who must
// also poll, as it tells nothing of other instances.
func (o *Outbox) Arrivals(topic Topic) <-chan struct{} { return o.arrivalsOf(topic) }

func (o *Outbox) arrivalsOf(topic Topic) chan struct{} {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.arrivals[topic] == nil {
		o.arrivals[topic] = make(chan struct{}, 1)
	}
	return o.arrivals[topic]
}

func (o *Outbox) hash(destination string) []byte {
	hash := o.hashing.Hash(destination)
	return hash[:]
}
