package user

import (
	"errors"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// ErrSCIMUserNameTaken refuses a userName that another user of the tenant has, in any case.
var ErrSCIMUserNameTaken = domain.Errorf(domain.CodeConflict, "a user with this userName already exists")

// SCIMUserName is what an identity provider calls a user, unique in its tenant. It is often an email, but nobody
// signs in by it.
type SCIMUserName string

// ParseSCIMUserName accepts any short text, without the space around it.
func ParseSCIMUserName(s string) (SCIMUserName, error) {
	s, err := domain.ParseText(s, 255)
	if err == nil && s == "" {
		err = errors.New("must not be blank")
	}
	return SCIMUserName(s), err
}

// Key is the form in which the names are compared.
func (n SCIMUserName) Key() string { return domain.Fold(string(n)) }

// SCIMUserNameChanged sets the user's SCIM userName.
type SCIMUserNameChanged struct {
	To SCIMUserName `json:"to"`
}

func (SCIMUserNameChanged) EventName() string { return "user.scim_user_name_changed" }

// Provisioning is what an identity provider says of a user.
type Provisioning struct {
	Row
	// PasswordHash, unless empty, is that of the user's password from now on.
	PasswordHash string
}

// CreateProvisioned registers a user for an identity provider.
func (u User) CreateProvisioned(id string, p Provisioning, identities ...Identity) ([]domain.Event, error) {
	events, err := u.CreateFromRow(id, p.Row, identities...)
	if err != nil || p.PasswordHash == "" {
		return events, err
	}
	return append(events, PasswordChanged{Hash: p.PasswordHash}), nil
}

// Reprovision changes an existing user. Whoever registered an unproven one need not be the person whom the provider
// means, so every way in is closed first, as in Adopt. A new password signs the user out everywhere.
func (u User) Reprovision(id string, p Provisioning) ([]domain.Event, error) {
	return domain.Then(
		User.takeOverForPartner,
		func(u User) ([]domain.Event, error) {
			events, err := u.ApplyRow(id, p.Row)
			if err != nil || p.PasswordHash == "" || p.PasswordHash == u.PasswordHash {
				return events, err
			}
			return append(events, PasswordChanged{Hash: p.PasswordHash}, SignInsVoided{Cause: CausePassword}), nil
		})(u)
}

// CheckProvisionable refuses to let a provider's new user be this one, who has the same email or external id,
// if a provider has them already or a partner knows them by another id.
func (u User) CheckProvisionable(r Row) error {
	externalID := r.ExternalID.Value()
	sameID := externalID != "" && u.ExternalID == externalID
	switch {
	case !sameID && !u.HasEmail(r.Email.Value()):
		return ErrNotFound
	case u.SCIMUserName.Key() == r.SCIMUserName.Value().Key():
		return ErrSCIMUserNameTaken
	case u.SCIMUserName != "" && sameID:
		return ErrExternalIDTaken
	case u.SCIMUserName != "", !sameID && externalID != "" && u.ExternalID != "":
		return ErrEmailTaken
	}
	return nil
}

// WasProvisionedAs reports whether the user is deleted, and last had the row's external id and userName.
// Either alone may since have gone to another person.
func (u User) WasProvisionedAs(r Row) bool {
	return u.Former != nil && u.Former.ExternalID != "" && u.Former.ExternalID == r.ExternalID.Value() &&
		u.Former.SCIMUserName.Key() == r.SCIMUserName.Value().Key()
}

// Rehire is Restore without the user's former groups and password, which are the provider's to give again.
func (u User) Rehire(lastSignIn time.Time) ([]domain.Event, error) {
	events, err := u.Restore(lastSignIn)
	if err != nil {
		return nil, err
	}
	events = slices.DeleteFunc(events, func(e domain.Event) bool { _, is := e.(GroupJoined); return is })
	if u.Former.PasswordHash != "" {
		events = append(events, PasswordChanged{})
	}
	return events, nil
}
