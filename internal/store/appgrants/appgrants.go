// Package appgrants keeps what apps were given by OpenID Connect. A grant starts as a code, and each use of that or of
// a refresh token raises its generation. In the log, that would be an event for every refresh.
package appgrants

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

const (
	// maxGrants bounds the codes that one user has for one app, and apart from them the other grants.
	maxGrants = 1000
	// reuseWindow is how long the refresh token before the current one goes on working, for a second tab.
	reuseWindow  = 10 * time.Second
	writeTimeout = 5 * time.Second
)

var (
	// ErrNotFound means that there never was such a grant, or that it has ended.
	ErrNotFound = errors.New("the grant is unknown, expired or revoked")
	// ErrReused means that a code or a refresh token came a second time, which has ended its grant.
	ErrReused = errors.New("it was already used, so all the tokens that came of it are revoked")
)

// Grant is an app's access to one session of a user. With no Owner and no SessionID, the app acts for itself.
type Grant struct {
	ID, Tenant, AppID string
	// Owner names the user's stream.
	Owner, SessionID string
	Scopes           []string
	AuthTime         time.Time
	// Binding is nil unless the grant is still a code.
	Binding *Binding
	// Generation is 0 while the grant is a code.
	Generation           int64
	RotatedAt, ExpiresAt time.Time
}

// Binding ties a code to the request that asked for it.
type Binding struct {
	RedirectURI   string `json:"redirectUri"`
	CodeChallenge string `json:"codeChallenge,omitzero"`
	Nonce         string `json:"nonce,omitzero"`
}

// Store keeps the grants in PostgreSQL, so that all instances share them.
type Store struct {
	pool *pgxpool.Pool
	key  seal.Key
}

// NewStore returns a Store on a migrated database.
func NewStore(pool *pgxpool.Pool, master masterkey.Key) *Store {
	return &Store{pool: pool, key: master.Derive(masterkey.SignAppGrants)}
}

// Create stores a grant under a new id. The lock on its owner's key keeps it from landing after their erasure.
func (s *Store) Create(ctx context.Context, g Grant) (Grant, error) {
	g.ID = rand.Text()
	err := pg.Transact(ctx, s.pool, writeTimeout, func(tx *pg.Tx) error {
		tx.Queue(`
			INSERT INTO app_grants
			SELECT $1, $2, $3, $4::text, $5, coalesce($6::text[], '{}'), $7, $8, $9, now(), $10
			WHERE $4 = '' OR EXISTS (SELECT FROM data_keys WHERE owner = $4 AND erased_at IS NULL FOR SHARE)`,
			g.ID, g.Tenant, g.AppID, g.Owner, g.SessionID, g.Scopes, g.AuthTime, g.Binding, g.Generation, g.ExpiresAt)
		queueTrim(tx, g, g.Generation == 0)
		return nil
	})
	if err != nil {
		return Grant{}, fmt.Errorf("store a grant: %w", err)
	}
	return g, nil
}

// queueTrim removes the grants past the limit that were used least recently. It waits for no other transaction.
func queueTrim(tx *pg.Tx, like Grant, codes bool) {
	tx.Queue(`
		DELETE FROM app_grants WHERE id IN (
			SELECT id FROM app_grants WHERE id = ANY (ARRAY(
				SELECT id FROM app_grants WHERE owner = $1 AND tenant = $2 AND app_id = $3 AND (generation = 0) = $4
				ORDER BY rotated_at DESC OFFSET $5))
			FOR UPDATE SKIP LOCKED)`,
		like.Owner, like.Tenant, like.AppID, codes, maxGrants)
}

// Find returns a tenant's grant, or ErrNotFound.
func (s *Store) Find(ctx context.Context, tenantID, id string) (Grant, error) {
	// CollectOneRow reports the query's error too.
	rows, _ := s.pool.Query(ctx, `
		SELECT id, tenant, app_id, owner, session_id, scopes, auth_time, binding, generation, rotated_at, expires_at
		FROM app_grants WHERE id = $1 AND tenant = $2 AND expires_at > now()`,
		id, tenantID)
	g, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[Grant])
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return Grant{}, ErrNotFound
	case err != nil:
		return Grant{}, fmt.Errorf("find a grant: %w", err)
	}
	return g, nil
}

// Advance uses up the token of a generation, and returns the grant at the next one, with a new expiry.
// Two tabs that send one refresh token get the same successor. Any other reuse ends the grant, with ErrReused.
func (s *Store) Advance(ctx context.Context, g Grant, used int64, expires time.Time) (Grant, error) {
	advanced := false
	err := pg.Transact(ctx, s.pool, writeTimeout, func(tx *pg.Tx) error {
		tx.QueueRows(`
			UPDATE app_grants SET
				generation = $2::bigint + 1, binding = NULL, expires_at = $3,
				rotated_at = CASE WHEN generation = $2 THEN now() ELSE rotated_at END
			WHERE id = $1 AND (generation = $2 OR $2 > 0 AND generation = $2 + 1 AND rotated_at > now() - $4::interval)
			RETURNING true`,
			[]any{g.ID, used, expires, reuseWindow}, []any{&advanced}, func() error { return nil })
		if used == 0 {
			queueTrim(tx, g, false)
		}
		return tx.Flush(ctx)
	})
	if err != nil {
		return Grant{}, fmt.Errorf("advance a grant: %w", err)
	}
	if !advanced {
		if err := s.End(ctx, g.ID); err != nil {
			return Grant{}, err
		}
		return Grant{}, ErrReused
	}
	g.Generation, g.Binding, g.ExpiresAt = used+1, nil, expires
	return g, nil
}

// End durably removes a grant, and with it all its tokens. A client that hangs up does not stop that.
func (s *Store) End(ctx context.Context, id string) error {
	err := pg.Transact(context.WithoutCancel(ctx), s.pool, writeTimeout, func(tx *pg.Tx) error {
		tx.Queue(`DELETE FROM app_grants WHERE id = $1`, id)
		return nil
	})
	if err != nil {
		return fmt.Errorf("end a grant: %w", err)
	}
	return nil
}

// QueueErase removes an owner's grants. It must follow the erasure of their key.
func QueueErase(tx *pg.Tx, owner string) {
	tx.Queue(`DELETE FROM app_grants WHERE owner = $1`, owner)
}
