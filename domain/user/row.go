package user

import (
	"cmp"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

// Row is what a partner's own system says of a user: a merge patch that may also set their account's status.
// Applying a row a second time changes nothing.
type Row struct {
	Patch
	Status domain.Change[account.Status]
	// Missing says whether the partner's full list lacks the user, and counts only where there is no Status.
	// True deactivates an active user. False undoes that, and never a status that was set in another way.
	Missing domain.Change[bool]
}

// ApplyRow changes an existing user. It never lifts a block: the row's status then takes effect when the block ends.
func (u User) ApplyRow(id string, r Row) ([]domain.Event, error) {
	events, err := u.Patch(r.Patch)
	status, given := r.Status.Get()
	switch {
	case err != nil:
		return nil, err
	case !given:
		standing, err := u.applyMissing(id, r.Missing)
		return append(events, standing...), err
	case u.Account.Standing.Blocked():
		return append(events, u.Account.SetStatusAfterUnblock(status)...), nil
	case status == u.AccountStatus():
		return events, nil
	}
	standing, err := u.SetStanding(id, account.StandingPatch{Status: r.Status}, nil)
	return append(events, standing...), err
}

func (u User) applyMissing(id string, change domain.Change[bool]) ([]domain.Event, error) {
	switch missing, given := change.Get(); {
	case given && !missing && u.Account.Missing:
		return u.ApplyRow(id, Row{Status: domain.Set(account.StatusActive)})
	case !missing || u.Account.StatusBlockAside() != account.StatusActive:
		return nil, nil
	}
	events, err := u.ApplyRow(id, Row{Status: domain.Set(account.StatusInactive)})
	for i, event := range events {
		if changed, is := event.(account.StandingChanged); is {
			changed.Missing = true
			events[i] = changed
		}
	}
	return events, err
}

// CreateFromRow registers a user who has no password. They are an active player who is shown by their first and
// last name, unless the row says otherwise.
func (u User) CreateFromRow(id string, r Row, identities ...Identity) ([]domain.Event, error) {
	created := Created{
		Email:       r.Email.Value(),
		ExternalID:  r.ExternalID.Value(),
		Profile:     r.Profile.apply(Profile{}),
		Memberships: r.Memberships.apply(NewMemberships()),
		Attributes:  mergeObject(r.Attributes, nil),
	}
	if !r.Profile.DisplayName.Given() {
		created.Profile.DisplayName = NewProfile(created.Profile.Info()).DisplayName
	}
	if err := created.Memberships.check(); err != nil {
		return nil, err
	}
	events, err := domain.Then(
		func(u User) ([]domain.Event, error) { return u.Create(created, identities...) },
		func(u User) ([]domain.Event, error) { return u.ApplyRow(id, r) })(u)
	// A new user has no sign-ins to void.
	return slices.DeleteFunc(events, func(e domain.Event) bool { _, is := e.(SignInsVoided); return is }), err
}

// Adopt applies a row with an external id that nobody has to the user who has its email, and no external id.
// Whoever registered an unproven user need not be the person whom the partner means, so every way in is closed,
// as by a reset. The email stays as verified as it was.
func (u User) Adopt(id string, r Row) ([]domain.Event, error) {
	switch {
	case u.Exists() && u.ExternalID == r.ExternalID.Value():
		return u.ApplyRow(id, r)
	case !u.HasEmail(r.Email.Value()):
		return nil, ErrNotFound
	case u.ExternalID != "":
		return nil, ErrEmailTaken
	}
	return domain.Then(User.takeOverForPartner, func(u User) ([]domain.Event, error) { return u.ApplyRow(id, r) })(u)
}

// takeOverForPartner closes every way in to an unproven user. That includes the factors, as a passkey signs in alone.
func (u User) takeOverForPartner() ([]domain.Event, error) {
	return slices.Concat(u.closeWaysIn(proof{}), u.leaveOrganisations(), u.dropPlantedFactors()), nil
}

// ReleaseEmail frees the user's email for a moment, so that two users can swap theirs.
func (u User) ReleaseEmail(email Email) ([]domain.Event, error) {
	if !u.HasEmail(email) {
		return nil, nil
	}
	return []domain.Event{EmailChanged{}}, nil
}

// AccountStatus returns the status of the user's account.
func (u User) AccountStatus() account.Status {
	return cmp.Or(u.Account.Standing.Status, account.StatusActive)
}
