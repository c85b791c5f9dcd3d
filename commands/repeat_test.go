package commands

import (
	"testing"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/group"
)

func repeatOf(req command.Request) command.Request {
	req.Operation.Repeated = true
	return req
}

func TestARepeatSucceedsThoughWhatItNamesHasGoneSince(t *testing.T) {
	f, ctx := newFixture(t), t.Context()
	ada, bob := f.create("ada@example.org"), f.create("bob@example.org")
	org, err := f.Accounts.Open(ctx, request(), ada.ID, "", account.DetailsPatch{})
	expect(t, err, nil)
	team, err := f.Groups.Create(ctx, request(), group.Team, group.Patch{Name: domain.Set("Otters")})
	expect(t, err, nil)
	otters := group.Ref{Kind: group.Team, ID: team.ID}

	grant := func(on, to string) func(command.Request) (command.Receipt, error) {
		return func(req command.Request) (command.Receipt, error) {
			result, err := f.Accounts.GrantAccess(ctx, req, on, to, domain.RoleAdmin)
			return result.Receipt, err
		}
	}
	writes := map[string]func(command.Request) (command.Receipt, error){
		"a grant to Bob":           grant(org.ID, bob.ID),
		"a grant on Bob's account": grant(bob.ID, ada.ID),
		"an account for Bob": func(req command.Request) (command.Receipt, error) {
			result, err := f.Accounts.Open(ctx, req, bob.ID, "", account.DetailsPatch{})
			if err == nil && !req.Operation.Repeated {
				_, err = f.Accounts.GrantAccess(ctx, request(), result.ID, ada.ID, domain.RoleOwner)
			}
			return result.Receipt, err
		},
		"a place in the team": func(req command.Request) (command.Receipt, error) {
			result, err := f.Groups.AddMember(ctx, req, otters, ada)
			return result.Receipt, err
		},
	}
	requests, receipts := map[string]command.Request{}, map[string]command.Receipt{}
	for name, write := range writes {
		requests[name] = keyedRequest()
		receipts[name], err = write(requests[name])
		expect(t, err, nil)
	}

	_, err = f.Users.Delete(ctx, request(), bob, false)
	expect(t, err, nil)
	_, err = f.Groups.Delete(ctx, request(), otters)
	expect(t, err, nil)
	for name, write := range writes {
		if got, err := write(repeatOf(requests[name])); err != nil || got != receipts[name] {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, receipts[name])
		}
		if _, err := write(repeatOf(keyedRequest())); domain.CodeOf(err) != domain.CodeNotFound {
			t.Errorf("%s, which no attempt had stored: got %v, want it not found", name, err)
		}
	}
}

// Its first attempt may be waiting to append, and would land after the refusal unless the account had moved on.
func TestARepeatedGrantIsRefusedOnlyOnceItsGranteesDeletionHasReachedTheAccount(t *testing.T) {
	d := newCutDeletion(t)
	_, err := d.Accounts.GrantAccess(t.Context(), keyedRequest(), d.org, d.leaver.ID, domain.RoleAdmin)
	expect(t, err, account.ErrGranteeLeaving)

	_, err = d.Accounts.GrantAccess(t.Context(), repeatOf(keyedRequest()), d.org, d.leaver.ID, domain.RoleAdmin)
	expect(t, err, account.ErrNoGrantee)
	org := d.account(account.Ref{ID: d.org, Shared: true})
	equal(t, 1, org.Departures)
}
