// Package codectest gives tests the golden logs in the codec's testdata.
package codectest

import (
	"encoding/json"
	"os"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
)

// Golden is a stored log and all that it takes to open it.
type Golden struct {
	MasterKey   string   `json:"masterKey"`
	Fingerprint []byte   `json:"fingerprint"`
	Keys        []Key    `json:"keys"`
	Claims      []Claim  `json:"claims,omitempty"`
	Records     []Record `json:"records"`
}

// Key is a data key, or the mark of its erasure.
type Key struct {
	Owner    string     `json:"owner"`
	Wrapped  []byte     `json:"wrapped,omitempty"`
	ErasedAt *time.Time `json:"erasedAt,omitempty"`
}

// Claim is a unique value that a stream holds.
type Claim struct {
	Value  string `json:"value"`
	Stream string `json:"stream"`
}

// Record is a stored event or a fence.
type Record struct {
	Stream   string    `json:"stream"`
	Version  int64     `json:"version"`
	ID       uuid.UUID `json:"id"`
	Type     string    `json:"type"`
	Metadata string    `json:"metadata"`
	Data     []byte    `json:"data"`
	// Hash is what the record must hash to. A fence has none.
	Hash []byte `json:"hash,omitempty"`
}

// Restore puts a golden file into a migrated, empty database, and returns it with its master key.
func Restore(t testing.TB, pool *pgxpool.Pool, path string) (Golden, masterkey.Key) {
	t.Helper()
	var g Golden
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &g)
	}
	if err != nil {
		t.Fatal(err)
	}

	var rows pgx.Batch
	rows.Queue(`INSERT INTO master_key_check (fingerprint) VALUES ($1)`, g.Fingerprint)
	for _, k := range g.Keys {
		rows.Queue(`INSERT INTO data_keys (owner, wrapped, erased_at) VALUES ($1, $2, $3)`, k.Owner, k.Wrapped, k.ErasedAt)
	}
	for _, c := range g.Claims {
		rows.Queue(`INSERT INTO claims (value, stream) VALUES ($1, $2)`, c.Value, c.Stream)
	}
	for i, r := range g.Records {
		rows.Queue(`INSERT INTO events (position, stream, version, id, type, metadata, data) VALUES ($1, $2, $3, $4, $5, $6, $7)`,
			i+1, r.Stream, r.Version, r.ID, r.Type, []byte(r.Metadata), r.Data)
	}
	if err := pool.SendBatch(t.Context(), &rows).Close(); err != nil {
		t.Fatal(err)
	}

	master, err := masterkey.Parse(g.MasterKey)
	if err == nil {
		master, err = master.Bind(t.Context(), pool)
	}
	if err != nil {
		t.Fatal(err)
	}
	return g, master
}
