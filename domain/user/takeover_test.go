package user

import (
	"strconv"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

var (
	confirmed   = EmailVerified{Unproven: true}
	newPassword = PasswordChanged{Hash: "new"}
	takenOver   = SignInsVoided{Cause: CauseEmailProof}
	joinedBy    = SignInsVoided{Cause: CauseEmailProof, Spared: "mine"}
	inClub      = account.GrantNoted{Account: account.Ref{ID: "club", Shared: true}}
)

func TestTheLinkOfASignUpKeepsItsCredentialsAndTheGuard(t *testing.T) {
	linked, unlinked := IdentityLinked{Identity: planted}, IdentityUnlinked{Key: planted.Key}
	given(t, stranger, linked).When(verify(link, "")).Then(confirmed)

	verified := given(t, stranger, linked, account.KeyIssued{}, confirmed)
	verified.When(reset(link)).Then(newPassword, unlinked, account.AccessCleared{}, takenOver)
	verified.When(join(owned, ada.Email)).
		Then(PasswordChanged{}, unlinked, account.AccessCleared{}, joinedBy, IdentityLinked{Identity: owned})

	imported := Created{Email: ada.Email, EmailVerified: true, SelfRegistered: true, Unproven: true}
	given(t, imported, linked, inClub).When(reset(link)).Then(newPassword, unlinked, takenOver)
}

func TestOnlyTheFirstResetTakesOver(t *testing.T) {
	given(t, stranger, confirmed, newPassword, takenOver, IdentityLinked{Identity: owned}, account.KeyIssued{}).
		When(reset(Link{Email: ada.Email, Revision: 5})).Then(newPassword, SignInsVoided{Cause: CausePassword})
}

func TestPlacesInOrganisationsGoIfTheEmailWasNeverVerified(t *testing.T) {
	evicted := account.EvictionStarted{}
	given(t, stranger, inClub).When(reset(link)).Then(EmailVerified{}, newPassword, takenOver, evicted)
	given(t, stranger, inClub).When(join(owned, ada.Email)).
		Then(EmailVerified{}, PasswordChanged{}, joinedBy, evicted, IdentityLinked{Identity: owned})

	given(t, stranger, inClub, confirmed).When(reset(link)).Then(newPassword, takenOver)
	given(t, stranger, inClub, confirmed, EmailChanged{To: "grace@example.com"}).
		When(reset(Link{Email: "grace@example.com", Revision: 4})).Then(EmailVerified{}, newPassword, takenOver)
	given(t, Created{Email: ada.Email, SelfRegistered: true}, IdentityLinked{Identity: owned}, inClub).
		When(join(owned, ada.Email)).Then(EmailVerified{}, joinedBy)
	given(t, ada, inClub).When(reset(link)).Then(EmailVerified{}, newPassword, SignInsVoided{Cause: CausePassword})
}

func TestAStrangerCannotVoidAResetLink(t *testing.T) {
	changed := PasswordChanged{Hash: "planted again"}
	given(t, stranger, changed).When(reset(link)).Then(EmailVerified{}, newPassword, takenOver)
	given(t, stranger, confirmed, changed).When(reset(link)).Then(newPassword, takenOver)
	given(t, stranger, EmailVerified{}, newPassword, takenOver).When(reset(link)).ThenFails(ErrBadLink)
}

func TestAStrangersIdentitiesLeaveRoomForTheOwners(t *testing.T) {
	linked, want := []domain.Event{stranger}, []domain.Event{EmailVerified{}, PasswordChanged{}}
	for i := range maxIdentities {
		linked = append(linked, IdentityLinked{Identity: Identity{Key: strconv.Itoa(i)}})
		want = append(want, IdentityUnlinked{Key: strconv.Itoa(i)})
	}
	given(t, linked...).When(join(owned, ada.Email)).Then(append(want, joinedBy, IdentityLinked{Identity: owned})...)
}
