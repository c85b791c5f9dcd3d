package keyring

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

const prefix = "user-acme-"

func storedOwners(t *testing.T, r *Ring) []string {
	t.Helper()
	rows, _ := r.pool.Query(t.Context(), `SELECT owner FROM data_keys ORDER BY 1`)
	owners, err := pgx.CollectRows(rows, pgx.RowTo[string])
	expect.Error(t, err, nil)
	return owners
}

// stocked gives the ring a filled shelf that stays until the test clears it.
func stocked(t *testing.T, r *Ring, size int) *shelf {
	t.Helper()
	s := &shelf{}
	r.stock.shelves[prefix] = s
	expect.Eventually(t, "the shelf is filled", func() bool {
		r.fill(prefix, s, size)
		return len(s.ids) == size
	})
	return s
}

func TestOnlyABurstStartsStocking(t *testing.T) {
	ring, _ := twoInstances(t)
	s := &shelf{}
	ring.stock.shelves[prefix] = s
	for asked := 1; asked <= burst; asked++ {
		ring.NewID(prefix)
		ring.stock.mu.Lock()
		stocking := s.filling || len(s.ids) > 0
		ring.stock.mu.Unlock()
		if stocking != (asked == burst) {
			t.Errorf("after %d ids, stocking is %v", asked, stocking)
		}
	}
}

func TestAStockedKeyIsDurableAndOutlivesItsShelf(t *testing.T) {
	a, b := twoInstances(t)
	s := stocked(t, a, 4)
	owner := prefix + a.NewID(prefix)
	elsewhere, err := b.Key(t.Context(), owner)
	expect.Error(t, err, nil)
	here, err := a.Ensure(t.Context(), owner)
	expect.Error(t, err, nil)
	if here != elsewhere {
		t.Error("one owner got two keys")
	}

	unused := prefix + s.ids[0]
	a.clear(prefix, s)
	if owners := storedOwners(t, a); !slices.Contains(owners, owner) || slices.Contains(owners, unused) {
		t.Errorf("the table has %v; want %s and not %s", owners, owner, unused)
	}
	_, err = a.Key(t.Context(), unused)
	expect.Error(t, err, ErrLost)
}

func TestAShelfServesOnlyItsOwnPrefix(t *testing.T) {
	ring, _ := twoInstances(t)
	ids := slices.Clone(stocked(t, ring, 2).ids)
	if id := ring.NewID("user-other-"); slices.Contains(ids, id) {
		t.Errorf("%s was stocked for another tenant", id)
	}
}

func TestALotThatComesTooLateIsDiscarded(t *testing.T) {
	ring, _ := twoInstances(t)
	ring.fill(prefix, &shelf{}, 4)
	if owners := storedOwners(t, ring); len(owners) > 0 {
		t.Errorf("the table has %v", owners)
	}
}

func TestAcrossShelvesNoIDRepeatsAndNoKeyInUseIsLost(t *testing.T) {
	a, b := twoInstances(t)
	var used [8][]string
	var creators sync.WaitGroup
	end := time.Now().Add(shelfLife + shelfLife/4)
	for i := range used {
		creators.Go(func() {
			for ; time.Now().Before(end); time.Sleep(5 * time.Millisecond) {
				owner := prefix + a.NewID(prefix)
				if _, err := a.Ensure(t.Context(), owner); err != nil {
					t.Error(err)
				}
				used[i] = append(used[i], owner)
			}
		})
	}
	creators.Wait()
	expect.Eventually(t, "the last shelf is retired", func() bool {
		a.stock.mu.Lock()
		defer a.stock.mu.Unlock()
		return len(a.stock.shelves) == 0
	})

	owners := slices.Concat(used[:]...)
	keys, err := b.Keys(t.Context(), owners)
	expect.Error(t, err, nil)
	if len(keys) != len(owners) {
		t.Errorf("%d owners have %d keys", len(owners), len(keys))
	}
}
