package user

import (
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

var (
	// stranger registered ada's email without proving it.
	stranger = Created{Email: ada.Email, SelfRegistered: true, PasswordHash: "planted"}
	planted  = Identity{Issuer: "https://one.example.com", Subject: "1", Key: "planted"}
	owned    = Identity{Issuer: "https://two.example.com", Subject: "2", Key: "owned"}
	link     = Link{Email: ada.Email, Revision: 1}
)

func verify(l Link, hash string) rule {
	return func(u User) ([]domain.Event, error) { return u.VerifyEmail(l, hash) }
}

func reset(l Link) rule {
	return func(u User) ([]domain.Event, error) { return u.ResetPassword(l, "new") }
}

func changePassword(checked string) rule {
	return func(u User) ([]domain.Event, error) { return u.ChangePassword(checked, "new", "mine") }
}

func rehash(checked string) rule {
	return func(u User) ([]domain.Event, error) { return u.Rehash(checked, "better") }
}

func join(i Identity, email Email) rule {
	return func(u User) ([]domain.Event, error) { return u.Join(i, email, "mine") }
}

func TestVerifyEmail(t *testing.T) {
	given(t, ada).When(verify(link, "")).Then(EmailVerified{})
	given(t, ada).When(verify(link, "new")).Then(EmailVerified{}, PasswordChanged{Hash: "new"},
		SignInsVoided{Cause: CausePassword})
	given(t, ada, EmailVerified{}).When(verify(link, "new")).ThenFails(ErrBadLink)
}

func TestResetPassword(t *testing.T) {
	changed, voided := PasswordChanged{Hash: "new"}, SignInsVoided{Cause: CausePassword}
	given(t, ada).When(reset(link)).Then(EmailVerified{}, changed, voided)
	given(t, ada, EmailVerified{}, IdentityLinked{Identity: owned}).When(reset(link)).Then(changed, voided)
	given(t, ada, EmailVerified{}, changed, voided).When(reset(Link{Email: ada.Email, Revision: 3})).Then(changed, voided)
}

func TestALinkDiesWithItsEmailOrPassword(t *testing.T) {
	for _, past := range [][]domain.Event{
		nil,
		{ada, Deleted{}},
		{ada, PasswordChanged{Hash: "other"}},
		{ada, EmailChanged{To: "grace@example.com"}},
		{ada, EmailChanged{To: "grace@example.com"}, EmailChanged{To: ada.Email}},
	} {
		given(t, past...).When(verify(link, "")).ThenFails(ErrBadLink)
		given(t, past...).When(reset(link)).ThenFails(ErrBadLink)
	}
	given(t, ada, EmailChanged{To: "ADA@example.com"}, PasswordRehashed{Hash: "better"}, UsernameChanged{To: "ada"}).
		When(verify(link, "")).Then(EmailVerified{})
}

func TestProvingAnEmailClosesWhatAStrangerOpened(t *testing.T) {
	taken := given(t, stranger, IdentityLinked{Identity: planted})
	unlinked, voided := IdentityUnlinked{Key: planted.Key}, SignInsVoided{Cause: CauseEmailProof}
	spared := SignInsVoided{Cause: CauseEmailProof, Spared: "mine"}

	taken.When(verify(link, "new")).Then(EmailVerified{}, PasswordChanged{Hash: "new"}, unlinked, voided)
	taken.When(reset(link)).Then(EmailVerified{}, PasswordChanged{Hash: "new"}, unlinked, voided)
	taken.When(join(owned, ada.Email)).Then(EmailVerified{}, PasswordChanged{}, unlinked, spared, IdentityLinked{Identity: owned})
	given(t, Created{Email: ada.Email, SelfRegistered: true}, IdentityLinked{Identity: owned}).
		When(join(owned, ada.Email)).Then(EmailVerified{}, spared)
}

func TestAUserWhoWasOnceProvenKeepsTheirWaysIn(t *testing.T) {
	const next = "grace@example.com"
	moved := EmailChanged{To: next}
	for _, past := range [][]domain.Event{
		{stranger, EmailVerified{}, moved},
		{Created{Email: ada.Email, EmailVerified: true, SelfRegistered: true, PasswordHash: "hash"}, moved},
	} {
		given(t, past...).When(verify(Link{Email: next, Revision: 3}, "")).Then(EmailVerified{})
	}
}

func TestChangePassword(t *testing.T) {
	given(t, ada).When(changePassword("hash")).Then(PasswordChanged{Hash: "new"},
		SignInsVoided{Cause: CausePassword, Spared: "mine"})
	given(t, ada, PasswordChanged{Hash: "other"}).When(changePassword("hash")).ThenFails(ErrBadPassword)
	given(t, ada, Deleted{}).When(changePassword("")).ThenFails(ErrBadPassword)
}

func TestRehash(t *testing.T) {
	given(t, ada).When(rehash("hash")).Then(PasswordRehashed{Hash: "better"})
	given(t, ada, PasswordChanged{Hash: "other"}).When(rehash("hash")).Then()
	given(t, ada, Deleted{}).When(rehash("")).Then()

	unchanged := given(t, ada).State()
	unchanged.PasswordHash = "better"
	given(t, ada, PasswordRehashed{Hash: "better"}).Is(unchanged)
}

func TestAdmits(t *testing.T) {
	sparing := SignInsVoided{Spared: "mine"}
	for name, c := range map[string]struct {
		past     []domain.Event
		session  string
		revision int64
		want     bool
	}{
		"never voided":                {[]domain.Event{ada, UsernameChanged{To: "ada"}}, "mine", 0, true},
		"checked before a voiding":    {[]domain.Event{ada, sparing}, "other", 1, false},
		"checked after a voiding":     {[]domain.Event{ada, sparing}, "other", 2, true},
		"spared":                      {[]domain.Event{ada, sparing}, "mine", 1, true},
		"spared, and voided later on": {[]domain.Event{ada, sparing, SignInsVoided{}}, "mine", 1, false},
		"deleted":                     {[]domain.Event{ada, Deleted{}}, "mine", 2, false},
	} {
		if got := given(t, c.past...).State().AcceptsSession(c.session, c.revision); got != c.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
}

func TestJoin(t *testing.T) {
	linked := IdentityLinked{Identity: owned}
	given(t, ada).When(join(owned, "ADA@example.com")).Then(EmailVerified{}, linked)
	given(t, ada, EmailVerified{}, linked).When(join(owned, ada.Email)).Then()
	given(t, ada).When(join(owned, "grace@example.com")).ThenFails(ErrNotFound)
	given(t, ada, Deleted{}).When(join(owned, ada.Email)).ThenFails(ErrNotFound)

	full := []domain.Event{ada, EmailVerified{}}
	for i := range 50 {
		full = append(full, IdentityLinked{Identity: Identity{Key: strconv.Itoa(i)}})
	}
	given(t, full...).When(join(Identity{Key: "7"}, ada.Email)).Then()
	given(t, full...).When(join(owned, ada.Email)).ThenFails(domain.Errorf(domain.CodeConflict,
		"a user may have at most 50 outside identities"))
	given(t, append(full, IdentityUnlinked{Key: "7"})...).When(join(owned, ada.Email)).Then(linked)
}

func TestIdentitiesComeAndGoWithTheUser(t *testing.T) {
	linked := IdentityLinked{Identity: owned}
	given(t).When(func(u User) ([]domain.Event, error) { return u.Create(ada, owned) }).Then(ada, linked)
	given(t, ada, linked).When(remove(true)).Then(Deleted{Identities: []string{"owned"}}, Erased{})
}

func TestCredentialEventsAddUp(t *testing.T) {
	got := given(t, stranger, IdentityLinked{Identity: planted}, EmailVerified{}, PasswordChanged{},
		IdentityUnlinked{Key: planted.Key}, SignInsVoided{Spared: "mine"}, IdentityLinked{Identity: owned}).State()
	want := User{
		Status:        StatusActive,
		Email:         ada.Email,
		EmailVerified: true,
		CreatedAt:     scenario.Time(1),
		UpdatedAt:     scenario.Time(7),
		Revision:      7,
		Private: Private{
			SelfRegistered: true,
			Identities:     []Identity{owned},
			ProvenFrom:     3,
			LinksFrom:      4,
			SignIns:        Cutoff{Revision: 6, Time: scenario.Time(6), Spared: "mine"},
		},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
