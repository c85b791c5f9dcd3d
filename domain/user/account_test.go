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
	given(t, nameless, anonymous, account.AccessGranted{Grantee: account.Ref{ID: "eve"}}, account.KeyIssued{Key: account.Key{ID: "key"}}).
		When(func(u User) ([]domain.Event, error) { return u.UpgradeByLink(ada.Email, "hash") }).
		Then(Upgraded{Email: ada.Email}, personal, EmailVerified{}, PasswordChanged{Hash: "hash"},
			account.AccessRevoked{Grantee: "eve"}, account.KeyRevoked{ID: "key"}, SignInsVoided{Cause: CauseEmailProof})
}

func TestBlockingSignsOut(t *testing.T) {
	blocked := account.StandingChanged{To: account.Standing{Status: account.StatusBlocked}.InEffect()}
	block := func(u User) ([]domain.Event, error) {
		return u.SetStanding("ada", account.StandingPatch{Status: domain.Set(account.StatusBlocked)}, nil)
	}
	given(t, ada).When(block).Then(blocked, SignInsVoided{Cause: CauseBlock})
	given(t, ada, blocked).When(block).Then()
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
