package accesslog

import (
	"net/netip"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func newLog(t *testing.T) *Log {
	pool := pgtest.NewPool(t)
	master, err := masterkey.Parse(masterkey.Generate())
	expect.NoError(t, err)
	keys := keyring.New(pool, master)
	t.Cleanup(keys.Close)
	return New(&Buffer{}, pool, keys, master)
}

func read(at time.Time, actor, requestID string) Entry {
	source := Source{Tenant: "acme", Kind: UserRead, Actor: domain.Actor{Kind: domain.ActorClient, ID: actor}}
	return Entry{Source: source, Time: at, RequestID: requestID, Users: []string{"ada"}}
}

func find(t *testing.T, l *Log, q Query) []Found {
	t.Helper()
	found, err := l.Find(t.Context(), q)
	expect.NoError(t, err)
	return found
}

func TestPagesAreInOrderThoughRowsOverlap(t *testing.T) {
	l, start := newLog(t), time.Now().Truncate(time.Second)
	var want, got []string
	for i := range 1500 {
		want = append(want, strconv.Itoa(i))
		l.Add(read(start.Add(time.Duration(i)*2*time.Millisecond), strconv.Itoa(i%(rowsPerQuery+30)), want[i]))
	}
	q := Query{Tenant: "acme", UserID: "ada", Limit: 170}
	for page := find(t, l, q); len(page) > 0; page = find(t, l, q) {
		for _, f := range page {
			got, q.After = append(got, f.RequestID), &f.Position
		}
	}
	if slices.Reverse(got); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestAFloodIsCountedAndHidesNoOtherAttempt(t *testing.T) {
	l := newLog(t)
	fail := func(tenant string, from int, users ...string) {
		address := netip.AddrFrom4([4]byte{10, 0, byte(from >> 8), byte(from)})
		source := Source{Tenant: tenant, Kind: SignInFailed, Actor: Anonymous, Address: address}
		l.Add(Entry{Source: source, Time: time.Now(), Users: users})
	}
	for i := range 3000 {
		fail("acme", i)
		fail("acme", i, "ada")
	}
	fail("acme", 1, "grace")
	fail("other", 1)

	all, attempts := find(t, l, Query{Tenant: "acme", Limit: 10_000}), 0
	for _, f := range all {
		attempts += max(f.Count, 1)
	}
	if want := failuresPerTenant + failuresPerTarget + 3; len(all) != want || attempts != 6001 {
		t.Errorf("%d entries stand for %d attempts, want %d for 6001", len(all), attempts, want)
	}
	for _, q := range []Query{{Tenant: "acme", UserID: "grace", Limit: 9}, {Tenant: "other", Limit: 9}} {
		if found := find(t, l, q); len(found) != 1 || found[0].Count != 0 {
			t.Errorf("%+v found %+v, want one entry of its own", q, found)
		}
	}
}

func TestALogThatCannotBeWrittenRefusesAndLosesNothing(t *testing.T) {
	l := newLog(t)
	_, err := l.pool.Exec(t.Context(), `ALTER TABLE access_log RENAME TO away`)
	expect.NoError(t, err)
	l.Add(read(time.Now(), "key", "kept"))
	expect.NoError(t, l.AwaitRoom(t.Context()))
	l.waitingSince = time.Now().Add(-2 * maxDelay)
	if err := l.AwaitRoom(t.Context()); domain.CodeOf(err) != domain.CodeUnavailable {
		t.Fatalf("got %v, want a refusal", err)
	}
	_, err = l.pool.Exec(t.Context(), `ALTER TABLE away RENAME TO access_log`)
	expect.NoError(t, err)
	expect.NoError(t, l.AwaitRoom(t.Context()))
	if found := find(t, l, Query{Tenant: "acme", Limit: 9}); len(found) != 1 {
		t.Errorf("found %+v, want the entry", found)
	}
}

func TestRepeatsAreDroppedAndOldEntriesSwept(t *testing.T) {
	l, now := newLog(t), time.Now()
	l.AddUnlessRepeat(read(now.Add(-48*time.Hour), "key", "old"))
	l.AddUnlessRepeat(read(now, "key", "new"))
	l.AddUnlessRepeat(read(now, "key", "repeat"))
	if found := find(t, l, Query{Tenant: "acme", Limit: 9}); len(found) != 2 {
		t.Errorf("found %+v, want the old and the new", found)
	}
	expect.NoError(t, l.Sweep(t.Context(), 24*time.Hour))
	if found := find(t, l, Query{Tenant: "acme", Limit: 9}); len(found) != 1 || found[0].RequestID != "new" {
		t.Errorf("found %+v, want the new", found)
	}
}
