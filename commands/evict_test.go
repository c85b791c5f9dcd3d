package commands

import (
	"errors"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// newSquatter registers an address without proving it, and returns the user's id and a reset token for its owner.
func (f fixture) newSquatter() (id, token string) {
	id = request().Operation.ID.String()
	const email = "owner@example.com"
	_, err := f.repos.users.Execute(f.t.Context(), request().As(id), aggregate.Command[user.User]{
		Stream: streams.User("acme", id),
		Decide: func(u user.User) ([]domain.Event, error) {
			return u.Create(user.Created{Email: email, SelfRegistered: true})
		},
	})
	expect(f.t, err, nil)
	token, err = onetime.NewStore(f.pool, f.config.Master).Issue(f.t.Context(),
		onetime.Grant{Purpose: onetime.ResetPassword, Tenant: "acme", UserID: id, Email: email, Revision: 1}, time.Hour)
	expect(f.t, err, nil)
	return id, token
}

func (f fixture) account(ref account.Ref) account.Account {
	if !ref.Shared {
		holder, err := f.repos.users.Get(f.t.Context(), "acme", ref.ID)
		expect(f.t, err, nil)
		return holder.OwnAccount(ref.ID)
	}
	a, err := f.repos.accounts.Load(f.t.Context(), streams.Account("acme", ref.ID))
	expect(f.t, err, nil)
	return a
}

func TestAResetEndsMoreGrantsThanOneAppendHolds(t *testing.T) {
	f := newFixture(t)
	id, token := f.newSquatter()
	var grants []domain.Event
	for i := range 4000 {
		grants = append(grants, account.AccessGranted{Grantee: account.Ref{ID: strconv.Itoa(i)}, Role: domain.RoleOwner})
	}
	for chunk := range slices.Chunk(grants, 500) {
		_, err := f.repos.users.Change(t.Context(), request(), command.UserRef{ID: id}, userstream.PartnersOnly,
			func(user.User) ([]domain.Event, error) { return chunk, nil })
		expect(t, err, nil)
	}
	_, err := f.SignIn.ResetPassword(t.Context(), request(), token, "a new password")
	expect(t, err, nil)
	equal(t, 0, len(f.account(account.Ref{ID: id}).Grants))
}

func TestAnEvictionThatWasCutShortIsResumed(t *testing.T) {
	f := newFixture(t)
	id, token := f.newSquatter()
	var organisations []account.Ref
	for range 70 { // More than are worked on at once.
		opened, err := f.Accounts.Open(t.Context(), request(), id, "", account.DetailsPatch{})
		expect(t, err, nil)
		organisations = append(organisations, account.Ref{ID: opened.ID, Shared: true})
	}
	_, err := f.instanceThat(func() error {
		if slices.ContainsFunc(organisations, func(ref account.Ref) bool { return f.account(ref).Standing.Blocked() }) {
			return errors.New("cut short")
		}
		return nil
	}).SignIn.ResetPassword(t.Context(), request(), token, "a new password")
	expect(t, err, nil)
	equal(t, 1, len(f.account(organisations[69]).Grants))

	expect(t, f.Accounts.ResumeEviction(t.Context(), "acme", id), nil)
	for _, ref := range organisations {
		equal(t, 0, len(f.account(ref).Grants))
		equal(t, account.StatusBlocked, f.account(ref).Standing.Status)
	}
	equal(t, 0, len(f.account(account.Ref{ID: id}).Evicting))
}
