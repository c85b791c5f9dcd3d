package accesstoken

import (
	"context"
	"crypto"
	"crypto/hmac"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/MicahParks/jwkset"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

const (
	roleCurrent = "current"
	roleNext    = "next"

	// keepRetired outlasts the last token of an instance that was late to see the rotation.
	keepRetired  = MaxLifetime + 5*clockSkew
	writeTimeout = 5 * time.Second
)

// table keeps the private keys in PostgreSQL, each sealed and bound to its id.
type table struct {
	algorithm
	pool   *pgxpool.Pool
	secret seal.Key
}

type row struct {
	ID      string
	Sealed  []byte
	Current bool
}

// load reads the keys that have not expired. It makes the first ones if there are none.
func (t table) load(ctx context.Context) (*keySet, error) {
	set, err := t.read(ctx)
	if err != nil || set.current != "" {
		return set, err
	}
	keys, err := t.newKeys(2)
	if err != nil {
		return nil, err
	}
	err = pg.Transact(ctx, t.pool, writeTimeout, func(tx *pg.Tx) error {
		t.queueFill(tx, keys)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if set, err = t.read(ctx); err == nil && set.current == "" {
		return nil, errors.New("the key that was just made is gone")
	}
	return set, err
}

func (t table) read(ctx context.Context) (*keySet, error) {
	// CollectRows reports the query's error too.
	rows, _ := t.pool.Query(ctx, `
		SELECT id, sealed, role IS NOT DISTINCT FROM $1 FROM `+t.table+`
		WHERE expires_at IS NULL OR expires_at > now()
		ORDER BY role, expires_at DESC`,
		roleCurrent)
	stored, err := pgx.CollectRows(rows, pgx.RowToStructByPos[row])
	if err != nil {
		return nil, err
	}
	set := &keySet{byID: map[string]crypto.Signer{}}
	var published jwkset.JWKSMarshal
	for _, r := range stored {
		key, public, err := t.open(r)
		if err != nil {
			return nil, fmt.Errorf("the key %s is damaged: %w", r.ID, err)
		}
		set.byID[r.ID] = key
		published.Keys = append(published.Keys, public.Marshal())
		if r.Current {
			set.current = r.ID
		}
	}
	set.jwks, err = json.Marshal(published)
	return set, err
}

func (t table) open(r row) (crypto.Signer, jwkset.JWK, error) {
	raw, err := t.secret.Hash("wrap").Open(r.Sealed, []byte(r.ID))
	if err != nil {
		return nil, jwkset.JWK{}, err
	}
	key, err := t.parse(raw)
	if err != nil {
		return nil, jwkset.JWK{}, err
	}
	public, err := jwkset.NewJWKFromKey(key.Public(), jwkset.JWKOptions{
		Metadata: jwkset.JWKMetadataOptions{KID: r.ID, ALG: t.name, USE: jwkset.UseSig},
	})
	return key, public, err
}

func (t table) hasKeys(ctx context.Context) (has bool, _ error) {
	if err := t.pool.QueryRow(ctx, `SELECT EXISTS (SELECT FROM `+t.table+`)`).Scan(&has); err != nil {
		return false, fmt.Errorf("look for signing keys: %w", err)
	}
	return has, nil
}

// rotate returns the id of the key that is current afterwards.
func (t table) rotate(ctx context.Context) (id string, err error) {
	keys, err := t.newKeys(3)
	if err != nil {
		return "", err
	}
	err = pg.Transact(ctx, t.pool, writeTimeout, func(tx *pg.Tx) error {
		t.queueFill(tx, keys)
		tx.Queue(`UPDATE `+t.table+` SET role = NULL, expires_at = now() + $2 WHERE role = $1`, roleCurrent, keepRetired)
		tx.Queue(`UPDATE `+t.table+` SET role = $1 WHERE role = $2 RETURNING id`, roleCurrent, roleNext).
			QueryRow(func(row pgx.Row) error { return row.Scan(&id) })
		t.queueInsert(tx, keys[2], roleNext)
		return nil
	})
	return id, err
}

// clear removes all keys. The next load makes new ones.
func (t table) clear(ctx context.Context) error {
	return pg.Transact(ctx, t.pool, writeTimeout, func(tx *pg.Tx) error {
		t.queueLock(tx)
		tx.Queue(`DELETE FROM ` + t.table)
		return nil
	})
}

// newKeys is called before a transaction begins, as an RSA key takes long to make.
func (t table) newKeys(n int) ([]row, error) {
	keys := make([]row, n)
	for i := range keys {
		raw, err := t.generate()
		if err != nil {
			return nil, err
		}
		id := t.idFor(rand.Text())
		keys[i] = row{ID: id, Sealed: t.secret.Hash("wrap").Seal(raw, []byte(id))}
	}
	return keys, nil
}

// queueFill shuts out other writers, and gives one of the first two keys to each role that has none.
func (t table) queueFill(tx *pg.Tx, keys []row) {
	t.queueLock(tx)
	t.queueInsert(tx, keys[0], roleCurrent)
	t.queueInsert(tx, keys[1], roleNext)
}

func (t table) queueLock(tx *pg.Tx) {
	tx.Queue(`LOCK TABLE ` + t.table + ` IN SHARE ROW EXCLUSIVE MODE`)
}

func (t table) queueInsert(tx *pg.Tx, key row, role string) {
	tx.Queue(`INSERT INTO `+t.table+` (id, sealed, role) VALUES ($1, $2, $3) ON CONFLICT (role) DO NOTHING`,
		key.ID, key.Sealed, role)
}

// idFor makes a key's id of a random text and its keyed hash, so that a made-up id is known as such without a query.
func (t table) idFor(random string) string {
	tag := t.secret.Hash("id", random)
	return random + "-" + base64.RawURLEncoding.EncodeToString(tag[:9])
}

// issued reports whether an id came from idFor.
func (t table) issued(id string) bool {
	random, _, _ := strings.Cut(id, "-")
	return hmac.Equal([]byte(id), []byte(t.idFor(random)))
}
