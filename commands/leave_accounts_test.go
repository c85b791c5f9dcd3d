package commands

import (
	"context"
	"errors"
	"testing"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/eventstore"
)

// betweenSteps runs a function whenever a command waits for projections.
type betweenSteps func() error

func (betweenSteps) Ready() error                                       { return nil }
func (b betweenSteps) Await(context.Context, eventstore.Position) error { return b() }

func (f fixture) instanceThat(does betweenSteps) fixture {
	f.config.Projections = does
	return f.secondInstance()
}

// cutDeletion is a keyed deletion of one of an organisation's two owners, whose first attempt ended
// just after it had begun.
type cutDeletion struct {
	fixture
	org           string
	leaver, other command.UserRef
	repeat        command.Request
}

func newCutDeletion(t *testing.T) cutDeletion {
	f := newFixture(t)
	d := cutDeletion{
		fixture: f,
		leaver:  f.create("leaver@example.com"),
		other:   f.create("other@example.com"),
		repeat:  keyedRequest(),
	}
	org, err := f.Accounts.Open(t.Context(), request(), d.leaver.ID, "", account.DetailsPatch{})
	expect(t, err, nil)
	d.org = org.ID
	d.grantOther()

	errCut := errors.New("cut short")
	_, err = f.instanceThat(func() error {
		if records := f.records(d.leaver.ID); records[len(records)-1].Type == "account.leaving_started" {
			return errCut
		}
		return nil
	}).Users.Delete(t.Context(), d.repeat, d.leaver, true)
	expect(t, err, errCut)
	d.repeat.Operation.Repeated = true
	return d
}

func (d cutDeletion) grantOther() {
	_, err := d.Accounts.GrantAccess(d.t.Context(), request(), d.org, d.other.ID, domain.RoleOwner)
	expect(d.t, err, nil)
}

func TestADeletionWhoseRepeatIsRefusedIsNotFinishedLater(t *testing.T) {
	d := newCutDeletion(t)
	_, err := d.Accounts.RevokeAccess(t.Context(), request(), d.org, d.other.ID)
	expect(t, err, nil)
	_, err = d.Users.Delete(t.Context(), d.repeat, d.leaver, true)
	equal(t, domain.CodeConflict, domain.CodeOf(err))

	d.grantOther()
	expect(t, d.Accounts.ResumeLeaving(t.Context(), "acme", d.leaver.ID, ""), nil)
	d.expectHistory(d.leaver.ID, "user.created", "account.grant_noted", "account.leaving_started", "account.leaving_abandoned")
}

func TestADeletionThatIsFinishedDuringItsRepeatSucceeds(t *testing.T) {
	d := newCutDeletion(t)
	overtaken := d.instanceThat(func() error { return d.Accounts.ResumeLeaving(t.Context(), "acme", d.leaver.ID, "") })
	_, err := overtaken.Users.Delete(t.Context(), d.repeat, d.leaver, true)
	expect(t, err, nil)
	d.expectHistory(d.leaver.ID, "user.created", "account.grant_noted", "account.leaving_started", "user.deleted", "user.erased")
}
