package commands

import (
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
)

func TestOnceLoadedALongHistoryCostsNoMoreReadsThanAShortOne(t *testing.T) {
	f := newFixture(t)
	short, long := f.create("short@example.com"), f.create("long@example.com")
	for range 3 {
		_, err := f.repos.users.Change(t.Context(), request(), long, userstream.PartnersOnly, func(user.User) ([]domain.Event, error) {
			return slices.Repeat([]domain.Event{user.ProfileChanged{}}, 1000), nil
		})
		expect(t, err, nil)
	}
	f = f.secondInstance()
	costOf := func(ref command.UserRef) cost {
		f.setPlan(ref, "loaded")
		f.log.cost = cost{}
		f.setPlan(ref, "changed")
		f.setPlan(ref, "changed")
		return f.log.cost
	}
	// A change is checked by its append. Only the no-op has to look at the stream's end.
	equal(t, cost{Reads: 1}, costOf(short))
	equal(t, cost{Reads: 1}, costOf(long))
	equal(t, 3004, f.setPlan(long, "last").User.Revision)
}

func TestAStaleSnapshotNeverDecides(t *testing.T) {
	f := newFixture(t)
	other := f.secondInstance()
	ref := f.create("grace@example.com")
	f.setPlan(ref, "free")

	other.setPlan(ref, "paid")
	equal(t, 4, f.setPlan(ref, "free").User.Revision) // It looks like a no-op.

	other.setPlan(ref, "paid")
	equal(t, 6, f.setPlan(command.UserRef{ID: ref.ID, IfRevision: []int64{5}}, "free").User.Revision) // It looks stale.

	other.setPlan(ref, "paid")
	_, err := f.Users.ReplaceAttributes(t.Context(), request(), command.UserRef{ID: ref.ID, IfRevision: []int64{6}}, nil)
	expect(t, err, userstream.ErrStale) // It looks current.

	_, err = other.Users.Patch(t.Context(), request(), ref, user.Patch{Email: domain.Set[user.Email]("new@example.com")})
	expect(t, err, nil)
	_, err = f.Users.Delete(t.Context(), request(), ref, true)
	expect(t, err, nil)
	f.create("new@example.com") // The delete released the email that the user really had.

	_, err = other.Users.AddRecord(t.Context(), request(), ref, "plays", freeform.Object{})
	expect(t, err, user.ErrNotFound)
}

func TestACommandReadsAtMostTheLastOfAUsersRecords(t *testing.T) {
	const recordBytes = 100_000
	f := newFixture(t)
	ref, first := f.create("grace@example.com"), keyedRequest()
	add := func(f fixture, req command.Request) {
		_, err := f.Users.AddRecord(t.Context(), req, ref, "plays", freeform.Object{"a": strings.Repeat("x", recordBytes)})
		expect(t, err, nil)
	}
	add(f, first)
	for range 9 {
		add(f, request())
	}
	f.fence(ref.ID)

	f.log.bytesRead = 0
	f.secondInstance().setPlan(ref, "paid")
	equal(t, 1, f.log.bytesRead/recordBytes)

	add(f.secondInstance(), repeatOf(first))
	records := f.records(ref.ID)
	equal(t, 13, len(records))
	events, err := codec.Decode(t.Context(), f.config.Keys, records[12:])
	expect(t, err, nil)
	equal(t, codec.Hash(records[10]), events[0].Previous)
}
