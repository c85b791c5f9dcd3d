package user

import (
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

var (
	nameless  = Created{SelfRegistered: true}
	anonymous = account.StandingChanged{To: account.Standing{Type: account.TypeAnonymous, Status: account.StatusActive}}
	personal  = account.StandingChanged{To: account.Standing{}.InEffect()}
)

func TestUpgrade(t *testing.T) {
	upgrade := func(u User) ([]domain.Event, error) {
		return u.Upgrade(Created{Email: ada.Email, PasswordHash: "hash"})
	}
	given(t, nameless, anonymous).When(upgrade).Then(Upgraded{Email: ada.Email, PasswordHash: "hash"}, personal)
	given(t, ada).When(upgrade).ThenFails(ErrIDTaken)
}

func TestUpgradeByLinkClosesEveryOtherWayIn(t *testing.T) {
	given(t, nameless, anonymous, account.AccessGranted{Grantee: account.Ref{ID: "eve"}},
		account.KeyIssued{Key: account.Key{ID: "key"}}).
		When(func(u User) ([]domain.Event, error) { return u.UpgradeByLink(ada.Email, "hash") }).
		Then(Upgraded{Email: ada.Email}, personal, EmailVerified{}, PasswordChanged{Hash: "hash"},
			account.AccessCleared{}, SignInsVoided{Cause: CauseEmailProof})
}

func TestEveryStatusButActiveSignsOut(t *testing.T) {
	setStatus := func(status account.Status) func(User) ([]domain.Event, error) {
		return func(u User) ([]domain.Event, error) {
			return u.SetStanding("ada", account.StandingPatch{Status: domain.Set(status)}, nil)
		}
	}
	for status, cause := range map[account.Status]VoidCause{
		account.StatusBlocked: CauseBlock, account.StatusInactive: CauseDeactivation, account.StatusExpired: CauseDeactivation,
	} {
		changed := account.StandingChanged{To: account.Standing{Status: status}.InEffect()}
		given(t, ada).When(setStatus(status)).Then(changed, SignInsVoided{Cause: cause})
		given(t, ada, changed).When(setStatus(status)).Then()
		given(t, ada, changed).When(setStatus(account.StatusActive)).Then(personal)
	}
}

// A log may hold such a status with no voiding beside it.
func TestAnInactiveUserHasNoSession(t *testing.T) {
	u := User{}.Evolve(ada, domain.Stamp{Version: 1})
	inactive := u.Evolve(account.StandingChanged{To: account.Standing{Status: account.StatusInactive}}, domain.Stamp{Version: 2})
	if !u.AcceptsSession("session", 1) || inactive.AcceptsSession("session", 1) {
		t.Error("a session must be admitted only while the account is active")
	}
}

func TestOnlyTheAttemptThatIsUnderWayDeletesAGrantee(t *testing.T) {
	noted, first := account.GrantNoted{Account: account.Ref{ID: "club"}}, account.LeavingStarted{Attempt: 1}
	leave := func(u User) ([]domain.Event, error) { return u.Leave(1, false) }
	given(t, ada, noted).When(remove(false)).ThenFails(ErrMustLeave)
	given(t, ada, noted, first).When(leave).Then(Deleted{})
	given(t, ada, noted, first, Deleted{}).When(leave).Then()
	given(t, ada, noted, first, account.LeavingAbandoned{}).When(leave).ThenFails(ErrMustLeave)
	given(t, ada, noted, first, account.LeavingStarted{Attempt: 2, Erase: true}).When(leave).ThenFails(ErrMustLeave)
}

func TestEachChoiceCanStopPush(t *testing.T) {
	for _, p := range []Preferences{{NotificationsOff: true}, {Channels: Channels{Push: Channel{Disallowed: true}}}, {Channels: Channels{Push: Channel{Blocked: true}}}} {
		if p.AllowsPush() {
			t.Errorf("%+v allows push", p)
		}
	}
	if p := (Preferences{Channels: Channels{Email: Channel{Blocked: true}}}); !p.AllowsPush() {
		t.Errorf("%+v allows no push", p)
	}
}
