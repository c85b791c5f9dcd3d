// Package invitations keeps the address and the token of each open invitation to an organisation, which must not
// enter the log. Whether an invitation still holds is for the organisation's stream to say.
package invitations

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

const writeTimeout = 5 * time.Second

// Invitee says whom an invitation is for. The invitation's email has the same id in the outbox.
type Invitee struct {
	ID, Tenant, Account string
	Email               user.Email
}

// Store keeps invitees in PostgreSQL, with their addresses sealed.
type Store struct {
	pool             *pgxpool.Pool
	sealing, hashing seal.Key
}

// NewStore returns a Store on a migrated database.
func NewStore(pool *pgxpool.Pool, master masterkey.Key) *Store {
	secret := master.Derive(masterkey.KeepInvitees)
	return &Store{pool: pool, sealing: secret.Hash("seal invitees"), hashing: secret.Hash("hash invitees")}
}

// Put stores an invitee durably, unless an earlier attempt has.
func (s *Store) Put(ctx context.Context, to Invitee, token string, expiresAt time.Time) error {
	return s.write(ctx, "store an invitee", func(tx *pg.Tx) {
		tx.Queue(`
			INSERT INTO invitations (id, tenant, account, token_hash, address_hash, sealed_email, expires_at)
			VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING`,
			to.ID, to.Tenant, to.Account, s.hash("token", token), s.addressHash(to.Tenant, to.Email),
			s.sealing.Seal([]byte(to.Email), []byte(to.ID)), expiresAt)
	})
}

// ByToken returns the invitee that a token was mailed to, or account.ErrBadInvitation.
func (s *Store) ByToken(ctx context.Context, token string) (Invitee, error) {
	found, err := s.find(ctx, `token_hash = $1`, s.hash("token", token))
	switch {
	case err != nil:
		return Invitee{}, err
	case len(found) == 0:
		return Invitee{}, account.ErrBadInvitation
	}
	return found[0], nil
}

// OfAccount returns an organisation's invitees.
func (s *Store) OfAccount(ctx context.Context, tenant, accountID string) ([]Invitee, error) {
	return s.find(ctx, `tenant = $1 AND account = $2`, tenant, accountID)
}

// WithAddress returns those of an organisation's invitees who have an address, however it was spelled.
func (s *Store) WithAddress(ctx context.Context, tenant, accountID string, email user.Email) ([]Invitee, error) {
	return s.find(ctx, `address_hash = $1 AND account = $2`, s.addressHash(tenant, email), accountID)
}

// Adopt gives the invitations to an address to a user, who is named by their stream, so that erasure finds them.
func (s *Store) Adopt(ctx context.Context, tenant string, email user.Email, owner string) error {
	return s.write(ctx, "adopt invitations", func(tx *pg.Tx) {
		tx.Queue(`UPDATE invitations SET owner = $2 WHERE address_hash = $1`, s.addressHash(tenant, email), owner)
	})
}

// Remove removes an invitee, and their email if it is still in the outbox.
func (s *Store) Remove(ctx context.Context, id string) error {
	return s.write(ctx, "remove an invitee", func(tx *pg.Tx) {
		tx.Queue(`DELETE FROM invitations WHERE id = $1`, id)
		tx.Queue(`DELETE FROM outbox WHERE id = $1`, id)
	})
}

// QueueRemove removes one of an organisation's invitees, and their email.
func QueueRemove(tx *pg.Tx, tenant, accountID, id string) {
	queueRemoveAll(tx, `tenant = $1 AND account = $2 AND id::text = $3`, tenant, accountID, id)
}

// QueueErase removes the invitees that a user has adopted, and their emails.
func QueueErase(tx *pg.Tx, owner string) { queueRemoveAll(tx, `owner = $1`, owner) }

// QueueClose removes an organisation's invitees, and their emails.
func QueueClose(tx *pg.Tx, tenant, accountID string) {
	queueRemoveAll(tx, `tenant = $1 AND account = $2`, tenant, accountID)
}

func queueRemoveAll(tx *pg.Tx, condition string, args ...any) {
	tx.Queue(`
		WITH removed AS (DELETE FROM invitations WHERE `+condition+` RETURNING id)
		DELETE FROM outbox WHERE id IN (SELECT id FROM removed)`,
		args...)
}

func (s *Store) find(ctx context.Context, condition string, args ...any) ([]Invitee, error) {
	found, err := pg.Scan(ctx, s.pool,
		`SELECT id::text, tenant, account, sealed_email FROM invitations WHERE expires_at > now() AND `+condition, args,
		func(row pgx.CollectableRow) (to Invitee, err error) {
			var sealed []byte
			if err := row.Scan(&to.ID, &to.Tenant, &to.Account, &sealed); err != nil {
				return to, err
			}
			email, err := s.sealing.Open(sealed, []byte(to.ID))
			to.Email = user.Email(email)
			return to, err
		})
	if err != nil {
		return nil, fmt.Errorf("find invitees: %w", err)
	}
	return found, nil
}

func (s *Store) write(ctx context.Context, what string, queue func(*pg.Tx)) error {
	err := pg.Transact(ctx, s.pool, writeTimeout, func(tx *pg.Tx) error {
		queue(tx)
		return nil
	})
	if err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	return nil
}

func (s *Store) addressHash(tenant string, email user.Email) []byte {
	return s.hash("address", tenant, email.Canonical())
}

func (s *Store) hash(parts ...string) []byte {
	hash := s.hashing.Hash(parts...)
	return hash[:]
}
