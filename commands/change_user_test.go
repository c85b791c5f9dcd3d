package commands

import (
	"testing"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
)

func TestADeleteReadsTheStreamOnce(t *testing.T) {
	f := newFixture(t)
	ref := f.create("grace@example.com")
	f.log.cost = cost{}
	_, err := f.Users.Delete(t.Context(), request(), ref, true)
	expect(t, err, nil)
	equal(t, cost{Reads: 1, Records: 1}, f.log.cost)
}

// signedIn returns a request of a user whose credential was checked against a revision.
func signedIn(ref command.UserRef, revision int64) command.Request {
	req := request().As(ref.ID)
	req.Caller.Session, req.Caller.SessionRevision = "session", revision
	req.Caller.Acting = domain.Acting{Account: ref.ID, Role: domain.RoleOwner}
	return req
}

func TestAChangeToAnAccountReadsItsStreamOnce(t *testing.T) {
	f := newFixture(t)
	grace, other := f.create("grace@example.com"), f.create("other@example.com")
	for id, req := range map[string]command.Request{grace.ID: signedIn(grace, 1), other.ID: request()} {
		f.log.cost = cost{}
		_, err := f.Accounts.UpdatePreferences(t.Context(), req, id, user.PreferencesPatch{Theme: domain.Set("dark")})
		expect(t, err, nil)
		equal(t, cost{Reads: 1, Records: 1}, f.log.cost)
	}
}

func TestAGrantReadsTheGranteeOnce(t *testing.T) {
	f := newFixture(t)
	grace, other := f.create("grace@example.com"), f.create("other@example.com")
	f.log.cost = cost{}
	_, err := f.Accounts.GrantAccess(t.Context(), request(), grace.ID, other.ID, domain.RoleAdmin)
	expect(t, err, nil)
	equal(t, 3, f.log.cost.Reads) // The account is read before the note and after it.
}

func TestARequestThatWasAdmittedBeforeAResetChangesNothingAfterIt(t *testing.T) {
	f := newFixture(t)
	ref, dark := f.create("grace@example.com"), user.PreferencesPatch{Theme: domain.Set("dark")}
	reset, err := f.repos.users.Change(t.Context(), request(), ref, userstream.PartnersOnly, func(u user.User) ([]domain.Event, error) {
		return u.ResetPassword(user.Link{Email: u.Email, Revision: u.Revision}, "hash")
	})
	expect(t, err, nil)

	late := signedIn(ref, 1)
	_, err = f.Users.UpdatePreferences(t.Context(), late, ref, dark)
	expect(t, err, session.ErrOver)
	_, err = f.Accounts.UpdatePreferences(t.Context(), late, ref.ID, dark)
	expect(t, err, session.ErrOver)
	_, err = f.SignIn.ReturnToSignUp(t.Context(), late, session.Session{},
		user.Patch{Username: domain.Set[user.Username]("planted")})
	expect(t, err, session.ErrOver)
	equal(t, reset.State.Revision, int64(len(f.records(ref.ID))))

	_, err = f.Users.UpdatePreferences(t.Context(), signedIn(ref, reset.State.Revision), ref, dark)
	expect(t, err, nil)
}

func TestAPatchIsRefusedForTheValueThatIsTaken(t *testing.T) {
	f := newFixture(t)
	grace, other := f.create("grace@example.com"), f.create("other@example.com")
	patch := func(ref command.UserRef, email user.Email, username user.Username) error {
		_, err := f.Users.Patch(t.Context(), request(), ref, user.Patch{Email: domain.Set(email), Username: domain.Set(username)})
		return err
	}
	expect(t, patch(grace, "grace@example.com", "grace"), nil)
	expect(t, patch(other, "free@example.com", "grace"), user.ErrUsernameTaken)
	expect(t, patch(other, "other@example.com", "grace"), user.ErrUsernameTaken)
	expect(t, patch(other, "grace@example.com", "free"), user.ErrEmailTaken)
	expect(t, patch(other, "grace@example.com", "grace"), user.ErrEmailTaken)
}
