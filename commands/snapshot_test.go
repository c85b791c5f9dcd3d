package commands

import (
	"slices"
	"testing"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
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
