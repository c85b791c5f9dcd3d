// Package files keeps uploaded files in PostgreSQL, each sealed with its owner's data key.
package files

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

// MaxBytes bounds an upload.
const MaxBytes = 10 << 20

// ErrGone means that there is no such file, or that its owner was erased.
var ErrGone = domain.Errorf(domain.CodeNotFound, "document not found")

// accepted lists the types that no browser runs as a page.
var accepted = []string{"application/pdf", "image/jpeg", "image/png", "image/webp"}

// DetectType tells a file's type by its content, whatever its name or its sender says.
func DetectType(content []byte) (string, error) {
	if detected := http.DetectContentType(content); slices.Contains(accepted, detected) {
		return detected, nil
	}
	return "", errors.New("must be a PDF, JPEG, PNG or WebP file")
}

// Store keeps files.
type Store struct {
	pool *pgxpool.Pool
	keys *keyring.Ring
}

// NewStore returns a Store on a migrated database.
func NewStore(pool *pgxpool.Pool, keys *keyring.Ring) *Store { return &Store{pool: pool, keys: keys} }

// Put durably stores a file. One that is there already under the id stays as it is.
func (s *Store) Put(ctx context.Context, owner, id string, content []byte) error {
	key, err := s.keys.Key(ctx, owner)
	if err == nil {
		err = pg.Transact(ctx, s.pool, 10*time.Second, func(tx *pg.Tx) error {
			tx.Queue(`INSERT INTO files (owner, id, sealed) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`,
				owner, id, key.Seal(content, seal.Join(owner, id)))
			return nil
		})
	}
	return wrapError("store", err)
}

// Get returns a file's content.
func (s *Store) Get(ctx context.Context, owner, id string) ([]byte, error) {
	ctx, cancel := pg.WithDefaultTimeout(ctx)
	defer cancel()
	var sealed []byte
	err := s.pool.QueryRow(ctx, `SELECT sealed FROM files WHERE owner = $1 AND id = $2`, owner, id).Scan(&sealed)
	if err != nil {
		return nil, wrapError("read", err)
	}
	key, err := s.keys.Key(ctx, owner)
	if err != nil {
		return nil, wrapError("read", err)
	}
	content, err := key.Open(sealed, seal.Join(owner, id))
	return content, wrapError("open", err)
}

// Remove destroys a file, if it is there.
func (s *Store) Remove(ctx context.Context, owner, id string) error {
	_, err := s.pool.Exec(ctx, removeOne, owner, id)
	return wrapError("remove", err)
}

const removeOne = `DELETE FROM files WHERE owner = $1 AND id = $2`

// QueueRemove destroys a file, if it is there.
func QueueRemove(tx *pg.Tx, owner, id string) { tx.Queue(removeOne, owner, id) }

// QueueErase destroys all of an owner's files.
func QueueErase(tx *pg.Tx, owner string) { tx.Queue(`DELETE FROM files WHERE owner = $1`, owner) }

func wrapError(verb string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, pgx.ErrNoRows), errors.Is(err, keyring.ErrErased):
		return ErrGone
	}
	return fmt.Errorf("%s a file: %w", verb, err)
}
