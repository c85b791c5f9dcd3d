package accesstoken

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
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
	if err := pg.Transact(ctx, t.pool, writeTimeout, t.queueFill); err != nil {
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
		SELECT id, sealed, role IS NOT DISTINCT FROM $1 FROM signing_keys
		WHERE expires_at IS NULL OR expires_at > now()
		ORDER BY role, expires_at DESC`,
		roleCurrent)
	stored, err := pgx.CollectRows(rows, pgx.RowToStructByPos[row])
	if err != nil {
		return nil, err
	}
	set := &keySet{byID: map[string]*ecdsa.PrivateKey{}}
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

func (t table) open(r row) (*ecdsa.PrivateKey, jwkset.JWK, error) {
	raw, err := t.secret.Hash("wrap").Open(r.Sealed, []byte(r.ID))
	if err != nil {
		return nil, jwkset.JWK{}, err
	}
	key, err := ecdsa.ParseRawPrivateKey(elliptic.P256(), raw)
	if err != nil {
		return nil, jwkset.JWK{}, err
	}
	public, err := jwkset.NewJWKFromKey(&key.PublicKey, jwkset.JWKOptions{
		Metadata: jwkset.JWKMetadataOptions{KID: r.ID, ALG: jwkset.AlgES256, USE: jwkset.UseSig},
	})
	return key, public, err
}

// rotate returns the id of the key that is current afterwards.
func (t table) rotate(ctx context.Context) (id string, err error) {
	err = pg.Transact(ctx, t.pool, writeTimeout, func(tx *pg.Tx) error {
		if err := t.queueFill(tx); err != nil {
			return err
		}
		tx.Queue(`UPDATE signing_keys SET role = NULL, expires_at = now() + $2 WHERE role = $1`, roleCurrent, keepRetired)
		tx.Queue(`UPDATE signing_keys SET role = $1 WHERE role = $2 RETURNING id`, roleCurrent, roleNext).
			QueryRow(func(row pgx.Row) error { return row.Scan(&id) })
		return t.queueFill(tx)
	})
	return id, err
}

// queueFill shuts out other writers, and gives a new key to each role that has none.
func (t table) queueFill(tx *pg.Tx) error {
	tx.Queue(`LOCK TABLE signing_keys IN SHARE ROW EXCLUSIVE MODE`)
	for _, role := range []string{roleCurrent, roleNext} {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		if err != nil {
			return err
		}
		raw, err := key.Bytes()
		if err != nil {
			return err
		}
		id := t.idFor(rand.Text())
		tx.Queue(`INSERT INTO signing_keys (id, sealed, role) VALUES ($1, $2, $3) ON CONFLICT (role) DO NOTHING`,
			id, t.secret.Hash("wrap").Seal(raw, []byte(id)), role)
	}
	return nil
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
