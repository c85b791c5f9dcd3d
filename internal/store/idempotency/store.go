package idempotency

import (
	"bytes"
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
)

const (
	lifetime     = 24 * time.Hour
	writeTimeout = 5 * time.Second

	// Even a write that is refused or changes nothing leaves a row, so self-service callers get only so many.
	maxSelfServiceKeys = 3000
	selfServiceWindow  = 10 * time.Minute
)

var (
	errReused = domain.Errorf(domain.CodeKeyReused, "this Idempotency-Key was used for a different request")
	errErased = domain.Errorf(domain.CodeGone,
		"the user or organisation that this Idempotency-Key was used for has been erased")
	errRotated = domain.Errorf(domain.CodeGone, "this Idempotency-Key was used before the server's master key was replaced; "+
		"find out whether that request took effect, and use a new key if it did not")
)

// Store keeps keys in PostgreSQL. It keeps only a hash of each, and all else in a row is sealed
// or hashed under the key itself.
type Store struct {
	pool *pgxpool.Pool
	// naming finds a key's row, and outlives a rotation of the master key, so that no write applies twice.
	naming seal.Key
	// sealing gives an operation's secret and seals its reply, so it must not outlive one.
	sealing seal.Key
	limiter *ratelimit.Limiter
}

// NewStore returns a Store on a migrated database.
func NewStore(pool *pgxpool.Pool, master masterkey.Key) *Store {
	return &Store{
		pool: pool, limiter: ratelimit.New(pool),
		naming: master.Derive(masterkey.KeepReplies), sealing: master.Derive(masterkey.SealReplies),
	}
}

// Request is a write that came with a key.
type Request struct {
	Key    string
	Tenant string
	Actor  domain.Actor
	// SelfService says that the actor is no partner, but a user or an account's API key.
	SelfService bool
	// Source, if set, keeps apart the limits of self-service callers who share an Actor.
	Source string
	// Lifetime, if set, replaces the day for which a key is kept.
	Lifetime time.Duration
	// Content is all that must be the same in a repeat.
	Content []string
	// Operation is used if the key is new.
	Operation Operation
	// Owner, if set, is the owner of a data key whose erasure must clear what is kept.
	Owner string
	// Email, if set, is another person's address that the request or its reply holds. See Adopt.
	Email user.Email
}

// Attempt is one try at a keyed write.
type Attempt struct {
	Operation Operation
	// Reply is the answer to an earlier attempt, if one finished.
	Reply []byte

	rowKey, replyKey seal.Key
}

// Begin durably ties a new key to the request's operation, or returns what a known key is tied to.
func (s *Store) Begin(ctx context.Context, r Request) (Attempt, error) {
	if r.SelfService {
		if err := s.limiter.Take(ctx, s.limitOf(r)); err != nil {
			return Attempt{}, err
		}
	}
	key := []string{r.Tenant, string(r.Actor.Kind), r.Actor.ID, r.Key}
	secret := s.sealing.Hash(key...)
	a := Attempt{rowKey: s.naming.Hash(key...).Hash("row"), replyKey: secret.Hash("reply")}
	ours := secret.Hash("content").Hash(r.Content...)
	var fingerprint, salt, reply []byte
	err := pg.Transact(ctx, s.pool, writeTimeout, func(tx *pg.Tx) error {
		tx.Queue(`DELETE FROM idempotency_keys WHERE key_hash = $1 AND expires_at < now()`, a.rowKey[:])
		tx.Queue(`
			INSERT INTO idempotency_keys (key_hash, fingerprint, operation_id, salt, owner, address_hash, expires_at)
			VALUES ($1, $2, $3, $4, nullif($5, ''), $6, now() + $7)
			ON CONFLICT DO NOTHING`,
			a.rowKey[:], ours[:], r.Operation.ID, r.Operation.seed[:], r.Owner, s.addressHash(r.Tenant, r.Email),
			cmp.Or(r.Lifetime, lifetime))
		tx.Queue(`SELECT fingerprint, operation_id, salt, reply FROM idempotency_keys WHERE key_hash = $1`, a.rowKey[:]).
			QueryRow(func(row pgx.Row) error { return row.Scan(&fingerprint, &a.Operation.ID, &salt, &reply) })
		return nil
	})
	switch {
	case err != nil:
		return Attempt{}, fmt.Errorf("reserve an idempotency key: %w", err)
	case fingerprint == nil:
		return Attempt{}, errErased
	case len(salt) == 0:
		return Attempt{}, errRotated
	case !bytes.Equal(fingerprint, ours[:]):
		return Attempt{}, errReused
	}
	a.Operation.Keyed = true
	a.Operation.seed = secret.Hash("seed", string(salt))
	a.Operation.Repeated = a.Operation.ID != r.Operation.ID
	if reply != nil {
		a.Reply, err = a.replyKey.Open(reply, nil)
	}
	return a, err
}

func (s *Store) limitOf(r Request) ratelimit.Limit {
	name := s.naming.Hash("limit").Hash(r.Tenant, string(r.Actor.Kind), r.Actor.ID+r.Source)
	return ratelimit.Limit{
		Name: hex.EncodeToString(name[:]), Most: maxSelfServiceKeys, Window: selfServiceWindow,
		Refusal: fmt.Sprintf("you may send %d writes with an Idempotency-Key in %.0f minutes; try again later",
			maxSelfServiceKeys, selfServiceWindow.Minutes()),
	}
}

// Finish keeps an attempt's reply unless another attempt finished first, and returns the one that counts.
func (s *Store) Finish(ctx context.Context, a Attempt, reply []byte) ([]byte, error) {
	var kept []byte
	err := s.pool.QueryRow(ctx, `
		UPDATE idempotency_keys SET reply = coalesce(reply, $2)
		WHERE key_hash = $1 AND fingerprint IS NOT NULL
		RETURNING reply`,
		a.rowKey[:], a.replyKey.Seal(reply, nil)).Scan(&kept)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return reply, nil
	case err != nil:
		return nil, fmt.Errorf("keep a reply: %w", err)
	}
	return a.replyKey.Open(kept, nil)
}

// Adopt gives the writes that named an address to a user, who is named by their stream, so that erasure finds them.
func (s *Store) Adopt(ctx context.Context, tenant string, email user.Email, owner string) error {
	err := pg.Transact(ctx, s.pool, writeTimeout, func(tx *pg.Tx) error {
		tx.Queue(`UPDATE idempotency_keys SET addressee = $2 WHERE address_hash = $1`, s.addressHash(tenant, email), owner)
		return nil
	})
	if err != nil {
		return fmt.Errorf("adopt idempotency keys: %w", err)
	}
	return nil
}

// addressHash is nil for no address.
func (s *Store) addressHash(tenant string, email user.Email) []byte {
	if email == "" {
		return nil
	}
	hash := s.naming.Hash("address").Hash(tenant, email.Canonical())
	return hash[:]
}

// QueueVoid clears the secrets and replies of all keys, for a rotation of the master key. Their repeats are refused.
func QueueVoid(tx *pg.Tx) { tx.Queue(`UPDATE idempotency_keys SET salt = '', reply = NULL`) }

// QueueErase clears what is kept about an owner. The rows stay, so that a late repeat cannot bring a user back.
func QueueErase(tx *pg.Tx, owner string) {
	tx.Queue(`
		UPDATE idempotency_keys SET fingerprint = NULL, reply = NULL, address_hash = NULL, addressee = NULL
		WHERE owner = $1 OR addressee = $1`,
		owner)
}
