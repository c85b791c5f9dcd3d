package user

import (
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

func TestAHoldIsPlacedAndReleasedOnce(t *testing.T) {
	given(t).When(User.PlaceHold).ThenFails(ErrNotFound)
	given(t, ada).When(User.PlaceHold).Then(HoldPlaced{})
	given(t, ada, Deleted{}).When(User.PlaceHold).Then(HoldPlaced{})
	given(t, ada, HoldPlaced{}).When(User.PlaceHold).Then()
	given(t, ada, Deleted{}, Erased{}).When(User.PlaceHold).ThenFails(errTooLateToHold)

	given(t).When(User.ReleaseHold).ThenFails(ErrNotFound)
	given(t, ada).When(User.ReleaseHold).Then()
	given(t, ada, HoldPlaced{}, Deleted{}).When(User.ReleaseHold).Then(HoldReleased{})
}

func TestAHoldRefusesWhateverDestroysData(t *testing.T) {
	erase := func(u User) ([]domain.Event, error) { return u.Delete(true) }
	given(t, ada, HoldPlaced{}).When(erase).ThenFails(ErrHeld)
	given(t, ada, HoldPlaced{}, Deleted{}).When(erase).ThenFails(ErrHeld)
	given(t, ada, Deleted{}, HoldPlaced{}).When(erase).ThenFails(ErrHeld)
	given(t, ada, Deleted{}, HoldPlaced{}, Restored{Email: ada.Email}).When(erase).ThenFails(ErrHeld)
	given(t, ada, account.GrantNoted{}, HoldPlaced{}).When(erase).ThenFails(ErrHeld)
	given(t, ada, HoldPlaced{}).
		When(func(u User) ([]domain.Event, error) { return u.StartLeaving(true, "") }).ThenFails(ErrHeld)
	given(t, ada, DocumentAdded{Upload: Upload{ID: "d"}}, HoldPlaced{}).
		When(func(u User) ([]domain.Event, error) { return u.RemoveDocument("d") }).ThenFails(ErrHeld)

	given(t, ada, HoldPlaced{}).When(func(u User) ([]domain.Event, error) { return u.Delete(false) }).Then(Deleted{})
	given(t, ada, HoldPlaced{}, HoldReleased{}).When(erase).Then(Deleted{}, Erased{})
}

func TestAHoldAbandonsAnErasureThatIsUnderWay(t *testing.T) {
	given(t, ada, account.LeavingStarted{Attempt: 1, Erase: true}).
		When(User.PlaceHold).Then(account.LeavingAbandoned{}, HoldPlaced{})
	given(t, ada, account.LeavingStarted{Attempt: 1}).When(User.PlaceHold).Then(HoldPlaced{})
}

func TestAHoldChangesNothingThatTheUserSees(t *testing.T) {
	want := given(t, ada).State()
	want.Held = true
	given(t, ada, HoldPlaced{}).Is(want)
}

func TestNothingRefusesAnErasureThatIsRepeated(t *testing.T) {
	given(t, ada, account.GrantNoted{}, HoldPlaced{}).When(User.EraseAgain).Then(HoldReleased{}, Deleted{}, Erased{})
	given(t, ada, Deleted{}).When(User.EraseAgain).Then(Erased{})
	given(t, ada, Deleted{}, Erased{}).When(User.EraseAgain).Then()
}
