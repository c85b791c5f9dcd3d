package user

import "github.com/rollbook/rollbook/domain"

// The refusals of a legal hold. The user who is held gets the second, which gives no reason.
var (
	ErrHeld            = domain.Errorf(domain.CodeConflict, "this user is under a legal hold; release it before erasing their data")
	ErrCannotDeleteNow = domain.Errorf(domain.CodeConflict, "this cannot be deleted at the moment; contact support")
)

var errTooLateToHold = domain.Errorf(domain.CodeGone, "this user was erased, so there is nothing left to hold")

// HoldPlaced starts a legal hold, under which none of the user's data is destroyed.
type HoldPlaced struct{}

// HoldReleased ends it.
type HoldReleased struct{}

func (HoldPlaced) EventName() string   { return "user.hold_placed" }
func (HoldReleased) EventName() string { return "user.hold_released" }

// ConcernsHold reports whether events of a type would tell a user of their legal hold.
func ConcernsHold(eventName string) bool {
	return eventName == HoldPlaced{}.EventName() || eventName == HoldReleased{}.EventName()
}

// PlaceHold puts a user, who may be deleted, under a legal hold. It abandons an erasure that is under way.
func (u User) PlaceHold() ([]domain.Event, error) {
	switch {
	case u.Status == StatusUnknown:
		return nil, ErrNotFound
	case u.Status == StatusErased:
		return nil, errTooLateToHold
	case u.Held:
		return nil, nil
	case !u.Account.Leaving.Erase:
		return []domain.Event{HoldPlaced{}}, nil
	}
	abandoned, err := u.Account.AbandonLeaving(u.Account.Leaving.Attempt)
	return append(abandoned, HoldPlaced{}), err
}

// ReleaseHold lets a user be erased again.
func (u User) ReleaseHold() ([]domain.Event, error) {
	switch {
	case u.Status == StatusUnknown:
		return nil, ErrNotFound
	case !u.Held:
		return nil, nil
	}
	return []domain.Event{HoldReleased{}}, nil
}

// EraseAgain repeats an erasure that the log has lost, once the user's grants have ended.
// A hold had been released by the time of that erasure, so it is released again.
func (u User) EraseAgain() ([]domain.Event, error) {
	if u.Status == StatusErased {
		return nil, nil
	}
	u.Account.Noted = nil
	return domain.Then(User.ReleaseHold, func(u User) ([]domain.Event, error) { return u.Delete(true) })(u)
}
