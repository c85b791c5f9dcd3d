package commands

import (
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
)

func TestADeleteReadsTheStreamOnce(t *testing.T) {
	f := newFixture(t)
	ref := f.create("grace@example.com")
	f.log.cost = cost{}
	_, err := f.DeleteUser(t.Context(), request(), ref, true)
	expect(t, err, nil)
	equal(t, cost{Reads: 1, Records: 1}, f.log.cost)
}

// signedIn returns a request of a user whose credential was checked against a revision.
func signedIn(ref UserRef, revision int64) Request {
	req := request().as(ref.ID)
	req.Caller.Session, req.Caller.SessionRevision = "session", revision
	req.Caller.Acting = domain.Acting{Account: ref.ID, Role: domain.RoleOwner}
	return req
}

func TestAChangeToAnAccountReadsItsStreamOnce(t *testing.T) {
	f := newFixture(t)
	grace, other := f.create("grace@example.com"), f.create("other@example.com")
	for id, req := range map[string]Request{grace.ID: signedIn(grace, 1), other.ID: request()} {
		f.log.cost = cost{}
		_, err := f.UpdateAccountPreferences(t.Context(), req, id, user.PreferencesPatch{Theme: domain.Set("dark")})
		expect(t, err, nil)
		equal(t, cost{Reads: 1, Records: 1}, f.log.cost)
	}
}

func TestAGrantReadsTheGranteeOnce(t *testing.T) {
	f := newFixture(t)
	grace, other := f.create("grace@example.com"), f.create("other@example.com")
	f.log.cost = cost{}
	_, err := f.GrantAccess(t.Context(), request(), grace.ID, other.ID, domain.RoleAdmin)
	expect(t, err, nil)
	equal(t, 3, f.log.cost.Reads) // The account is read before the note and after it.
}

func TestARequestThatWasAdmittedBeforeAResetChangesNothingAfterIt(t *testing.T) {
	f := newFixture(t)
	ref, dark := f.create("grace@example.com"), user.PreferencesPatch{Theme: domain.Set("dark")}
	reset, err := f.changeUser(t.Context(), request(), ref, partnersOnly, func(u user.User) ([]domain.Event, error) {
		return u.ResetPassword(user.Link{Email: u.Email, Revision: u.Revision}, "hash")
	})
	expect(t, err, nil)

	late := signedIn(ref, 1)
	_, err = f.UpdatePreferences(t.Context(), late, ref, dark)
	expect(t, err, session.ErrOver)
	_, err = f.UpdateAccountPreferences(t.Context(), late, ref.ID, dark)
	expect(t, err, session.ErrOver)
	_, err = f.ReturnToSignUp(t.Context(), late, session.Session{}, user.Patch{Username: domain.Set[user.Username]("planted")})
	expect(t, err, session.ErrOver)
	equal(t, reset.state.Revision, int64(len(f.records(ref.ID))))

	_, err = f.UpdatePreferences(t.Context(), signedIn(ref, reset.state.Revision), ref, dark)
	expect(t, err, nil)
}
