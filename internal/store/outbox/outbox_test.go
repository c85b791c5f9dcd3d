package outbox_test

import (
	"encoding/hex"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/outbox"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const topic outbox.Topic = "test"

type fixture struct {
	*testing.T
	pool *pgxpool.Pool
	box  *outbox.Outbox
}

func newFixture(t *testing.T) fixture {
	t.Helper()
	f := fixture{T: t, pool: pgtest.NewPool(t)}
	master, err := masterkey.Parse(masterkey.Generate())
	f.must(err)
	f.box = outbox.New(f.pool, master)
	return f
}

func (f fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func item(tenant, owner, destination, payload string) outbox.Item {
	return outbox.Item{
		Topic:       topic,
		Tenant:      tenant,
		Owner:       owner,
		Destination: destination,
		Payload:     []byte(payload),
		Lifetime:    time.Hour,
	}
}

func (f fixture) put(tenant, owner, destination, payload string) {
	f.Helper()
	f.must(f.box.Put(f.Context(), item(tenant, owner, destination, payload)))
}

func (f fixture) take(term time.Duration) (*outbox.Lease, time.Duration) {
	f.Helper()
	lease, wait, err := f.box.Take(f.Context(), outbox.TakeOptions{Topic: topic, LeaseDuration: term, Poll: time.Hour})
	f.must(err)
	return lease, wait
}

// erase does what the projection does, and calls meanwhile before it commits.
func (f fixture) erase(owner string, meanwhile func()) {
	f.Helper()
	f.must(pg.Transact(f.Context(), f.pool, time.Minute, func(tx *pg.Tx) error {
		keyring.QueueErase(tx, owner, time.Now())
		outbox.QueueErase(tx, owner)
		defer meanwhile()
		return tx.Flush(f.Context())
	}))
}

func (f fixture) wantPayloads(want ...string) {
	f.Helper()
	entries, err := f.box.Peek(f.Context(), topic, "", 10)
	f.must(err)
	var got []string
	for _, e := range entries {
		got = append(got, string(e.Payload))
	}
	if diff := cmp.Diff(want, got); diff != "" {
		f.Errorf("payloads (-want +got):\n%s", diff)
	}
}

func TestRowsShowNeitherDestinationNorPayload(t *testing.T) {
	f := newFixture(t)
	f.put("acme", "", "ada@example.com", "a secret link")
	var row string
	f.must(f.pool.QueryRow(t.Context(), `SELECT outbox::text FROM outbox`).Scan(&row))
	for _, secret := range []string{"ada@", "secret"} {
		if strings.Contains(row, secret) || strings.Contains(row, hex.EncodeToString([]byte(secret))) {
			t.Errorf("%q shows in %s", secret, row)
		}
	}
	f.wantPayloads("a secret link")

	_, err := f.pool.Exec(t.Context(), `UPDATE outbox SET expires_at = now()`)
	f.must(err)
	f.wantPayloads()
}

func TestALeaseThatRanOutPassesToAnother(t *testing.T) {
	f := newFixture(t)
	if lease, wait := f.take(0); lease != nil || wait != time.Hour {
		t.Fatalf("an empty topic gave %v and a wait of %s", lease, wait)
	}
	f.put("acme", "", "there", "item")
	stale, _ := f.take(0)
	fresh, _ := f.take(time.Minute)
	if stale == nil || fresh == nil || fresh.Attempt != 2 {
		t.Fatalf("the leases are %v and %v", stale, fresh)
	}
	if held, err := f.box.Postpone(t.Context(), stale, 0); held || err != nil {
		t.Errorf("the stale lease still holds: %t, %v", held, err)
	}
	if lease, wait := f.take(0); lease != nil || wait <= 0 || wait > time.Minute {
		t.Errorf("a held item gave %v and a wait of %s", lease, wait)
	}
	f.must(f.box.Finish(t.Context(), fresh))
	f.wantPayloads()
}

func TestErasureFindsOwnedAndAdoptedItemsOnly(t *testing.T) {
	f := newFixture(t)
	f.put("acme", "ada", "old address", "owned")
	f.put("acme", "", "address", "adopted")
	f.put("other", "", "address", "another tenant's")
	f.put("acme", "grace", "address", "another owner's")
	f.put("acme", "", "elsewhere", "to another address")
	f.must(f.box.Adopt(t.Context(), "acme", "address", "ada"))
	f.erase("ada", func() {})
	f.wantPayloads("to another address", "another owner's", "another tenant's")

	f.put("acme", "ada", "address", "late")
	f.must(f.box.Adopt(t.Context(), "acme", "elsewhere", "ada"))
	f.wantPayloads("another owner's", "another tenant's")
}

func TestAnItemPutDuringAnErasureIsDropped(t *testing.T) {
	f := newFixture(t)
	_, err := f.pool.Exec(t.Context(), `INSERT INTO data_keys (owner, wrapped) VALUES ('ada', 'key')`)
	f.must(err)
	put := make(chan error, 1)
	f.erase("ada", func() {
		go func() { put <- f.box.Put(t.Context(), item("acme", "ada", "address", "racing")) }()
		for blocked := false; !blocked && len(put) == 0; time.Sleep(5 * time.Millisecond) {
			f.must(f.pool.QueryRow(t.Context(), `SELECT EXISTS (SELECT FROM pg_locks WHERE NOT granted)`).Scan(&blocked))
		}
	})
	f.must(<-put)
	f.wantPayloads()
}
