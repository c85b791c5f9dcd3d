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

	"github.com/rollbook/rollbook/internal/masterkey"
)

// Golden is a stored log and all that it takes to open it.
type Golden struct {
	MasterKey   string
	Fingerprint []byte
	Keys        []struct {
		Owner    string
		Wrapped  []byte
		ErasedAt *time.Time
	}
	Claims  []struct{ Value, Stream string }
	Records []struct {
		Stream         string
		Version        int64
		ID             uuid.UUID
		Type, Metadata string
		Data           []byte
		// Hash is what the record must hash to. A fence has none.
		Hash []byte
	}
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
		err = master.Bind(t.Context(), pool)
	}
	if err != nil {
		t.Fatal(err)
	}
	return g, master
}
