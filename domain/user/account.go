package user

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

// ErrMustLeave means that the user may have grants, so that only an attempt that has marked them all can delete them.
var ErrMustLeave = domain.Errorf(domain.CodeConflict, "another request has changed how this user is deleted; try again")

// Upgraded gives a user who had no email, such as an anonymous one, what a sign-up brings.
type Upgraded struct {
	Email         Email  `json:"email"`
	EmailVerified bool   `json:"emailVerified,omitzero"`
	PasswordHash  string `json:"passwordHash,omitzero"`
}

func (Upgraded) EventName() string { return "user.upgraded" }

// OwnAccount returns the account of the user with an id, with what they have as a user filled in.
// It does not exist unless they do.
func (u User) OwnAccount(id string) account.Account {
	if !u.Exists() {
		return account.Account{}
	}
	a := u.Account
	a.Holder, a.CreatedAt = id, u.CreatedAt
	if u.UpdatedAt.After(a.UpdatedAt) {
		a.UpdatedAt = u.UpdatedAt
	}
	a.Details.Basics = account.Basics{
		Name: u.Profile.DisplayName, Timezone: u.Preferences.Timezone,
		BirthDate: string(u.Profile.Info().BirthDate), PhoneNumber: u.Profile.PhoneNumber,
	}
	return a
}

// DescribeAccount changes the details of the user's account.
// Its basics are the user's own fields, which every surface shows.
func (u User) DescribeAccount(p account.DetailsPatch) ([]domain.Event, error) {
	own := Patch{
		Profile:     ProfilePatch{DisplayName: p.Name, PhoneNumber: p.PhoneNumber},
		Preferences: PreferencesPatch{Timezone: p.Timezone},
	}
	if born := Date(p.BirthDate.Value()); p.BirthDate.Given() && born != u.Profile.Info().BirthDate {
		own.Profile.PersonalInfo = domain.Set(PersonalInfoPatch{BirthDate: domain.Set(born)})
	}
	events, err := u.Patch(own)
	if err != nil {
		return nil, err
	}
	p.BasicsPatch = account.BasicsPatch{}
	more, err := u.Account.Describe(p)
	return append(events, more...), err
}

// SetStanding changes the standing of the user's account. Any new status but active signs them out everywhere.
func (u User) SetStanding(id string, p account.StandingPatch, defined account.Definitions) ([]domain.Event, error) {
	events, err := u.OwnAccount(id).SetStanding(p, defined)
	if err != nil || p.Status.Value() == u.Account.Standing.Status {
		return events, err
	}
	switch p.Status.Value() {
	case account.StatusBlocked:
		events = append(events, SignInsVoided{Cause: CauseBlock})
	case account.StatusInactive, account.StatusExpired:
		events = append(events, SignInsVoided{Cause: CauseDeactivation})
	}
	return events, nil
}

// Anonymous reports whether a sign-up by this user upgrades them in place.
func (u User) Anonymous() bool {
	return u.Exists() && u.Email == "" && u.Account.Standing.Type == account.TypeAnonymous
}

// BecomeAnonymous marks a user who has just been created with no email.
func (u User) BecomeAnonymous() ([]domain.Event, error) {
	return []domain.Event{account.StandingChanged{To: account.Standing{Type: account.TypeAnonymous}.InEffect()}}, nil
}

// Upgrade gives a user who has no email the email, password and identities of a sign-up, and keeps all else of theirs.
func (u User) Upgrade(signUp Created, identities ...Identity) ([]domain.Event, error) {
	if !u.Exists() || u.Email != "" {
		return nil, ErrIDTaken
	}
	events := []domain.Event{Upgraded{
		Email:         signUp.Email,
		EmailVerified: signUp.EmailVerified,
		PasswordHash:  signUp.PasswordHash,
	}}
	for _, identity := range identities {
		if !u.HasIdentity(identity.Key) {
			events = append(events, IdentityLinked{Identity: identity})
		}
	}
	if name := signUp.Profile.DisplayName; name != "" && u.Profile.DisplayName == "" {
		events = append(events, ProfileChanged{To: ProfilePatch{DisplayName: domain.Set(name)}.apply(u.Profile)})
	}
	if standing := u.Account.Standing; u.Anonymous() {
		standing.Type = account.TypePersonal
		events = append(events, account.StandingChanged{To: standing})
	}
	return events, nil
}

// UpgradeByLink is Upgrade for the owner of a mailbox, who need not be the anonymous user who asked for the link.
func (u User) UpgradeByLink(email Email, passwordHash string) ([]domain.Event, error) {
	return domain.Then(
		func(u User) ([]domain.Event, error) { return u.Upgrade(Created{Email: email}) },
		func(u User) ([]domain.Event, error) { return u.prove(proof{passwordHash: passwordHash}), nil })(u)
}

// Refresh takes over the phone number of an identity's ID token, and its verified email if that
// identity is all that the user signs in by.
func (u User) Refresh(identity Identity, verified Email, phone, sessionID string) ([]domain.Event, error) {
	var p Patch
	if phone != "" {
		p.Profile.PhoneNumber = domain.Set(phone)
	}
	patch := func(u User) ([]domain.Event, error) { return u.Patch(p) }
	onlyCredential := u.PasswordHash == "" && len(u.Identities) == 1 && u.HasIdentity(identity.Key)
	if verified == "" || u.Anonymous() || !onlyCredential {
		return patch(u)
	}
	p.Email = domain.Set(verified)
	return domain.Then(patch, func(u User) ([]domain.Event, error) { return u.Join(identity, verified, sessionID) })(u)
}

// StartLeaving begins an attempt at deleting a user who has grants, or joins the one that is under way.
func (u User) StartLeaving(erase bool, operation string) ([]domain.Event, error) {
	switch {
	case !u.Exists():
		return nil, nil
	case u.Held && erase:
		return nil, ErrHeld
	}
	return u.Account.StartLeaving(erase, operation)
}

// Leave deletes the user at the end of an attempt that has marked all their grants.
func (u User) Leave(attempt int64, erase bool) ([]domain.Event, error) {
	switch {
	case u.Exists() && !u.Account.Leaving.Is(attempt):
		return nil, ErrMustLeave
	case u.Status == StatusErased, u.Status == StatusDeleted && !erase: // Someone else has finished the attempt.
		return nil, nil
	}
	u.Account.Noted = nil
	return u.Delete(erase)
}
