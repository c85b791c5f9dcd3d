package portable

import (
	"cmp"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// FromUser returns the line of a user who exists, without their password hash and their records.
func FromUser(id string, u user.User, lastSignIn time.Time) User {
	a := u.Account
	line := User{
		Rollbook: Version, ID: id, ExternalID: u.ExternalID, Email: u.Email, EmailVerified: u.EmailVerified,
		SelfRegistered: u.SelfRegistered, Unproven: u.Unproven, Disabled: a.Standing.Blocked(),
		CreatedAt: u.CreatedAt.UTC(), LastSignInAt: lastSignIn.UTC(),
		SCIMUserName: u.SCIMUserName,
		Username:     u.Username, Profile: u.Profile, Memberships: u.Memberships, Settings: u.Settings, Attributes: u.Attributes,
		About: u.About, Preferences: u.Preferences, Onboarded: u.Onboarded, Athlete: u.Athlete,
		Factors: FromFactors(u.Factors),
		Account: Account{
			Standing: a.Standing, LegalName: a.Details.LegalName, Languages: a.Details.Languages, Contacts: a.Details.Contacts,
			Names: a.Names, Locations: a.Locations,
		},
	}
	// A default reads the same whether or not an event has set it.
	if a.Standing.Type == account.TypePersonal {
		line.Account.Type = ""
	}
	if a.Standing.Status == account.StatusActive || line.Disabled {
		line.Account.Status = ""
	}
	for _, e := range a.Identifications {
		e.Item.Image, e.Item.Proof = account.Scan{}, account.Scan{}
		line.Account.Identifications = append(line.Account.Identifications, e)
	}
	for _, identity := range u.Identities {
		line.Identities = append(line.Identities, Identity{Issuer: identity.Issuer, Subject: identity.Subject})
	}
	return line
}

// ToImport returns a clean row as the domain takes it. The caller adds what needs a key:
// the identities, the fingerprint, and the hash of a password in the clear.
func (u User) ToImport(now time.Time) user.Import {
	if u.Rollbook == 0 {
		u.DisplayName = cmp.Or(u.DisplayName, user.NewProfile(u.Info()).DisplayName)
		u.Memberships = cmp.Or(u.Memberships, user.NewMemberships())
	}
	a := u.Account
	if u.Disabled {
		a.Status = account.StatusBlocked
	}
	i := user.Import{
		Created: user.Created{
			ExternalID: u.ExternalID, Email: u.Email, EmailVerified: u.EmailVerified && u.Email != "",
			SelfRegistered: u.SelfRegistered || u.Unproven, PasswordHash: u.PasswordHash,
			Unproven: u.Unproven && u.EmailVerified && u.Email != "",
			Proven:   u.SelfRegistered && !u.Unproven && !u.EmailVerified,
			Profile:  u.Profile, Memberships: u.Memberships, Attributes: u.Attributes,
			Origin: user.Origin{
				CreatedAt: u.CreatedAt, LastSignInAt: u.LastSignInAt, Records: max(u.RecordsInAll, len(u.Records)),
			},
		},
		SCIMUserName: u.SCIMUserName,
		DerivedID:    u.ID == "", Username: u.Username, Settings: u.Settings, About: u.About, Preferences: u.Preferences,
		Onboarded: u.Onboarded, Athlete: u.Athlete, Exported: u.Rollbook != 0, Factors: u.Factors.toUser(),
		Account: account.Import{
			Standing: a.Standing,
			Details:  account.Details{LegalName: a.LegalName, Languages: a.Languages, Contacts: a.Contacts},
			Names:    a.Names, Identifications: a.Identifications, Locations: a.Locations,
		},
	}
	for _, r := range u.Records {
		added := domain.Stamp{Time: now}.Or(r.CreatedAt)
		i.Records = append(i.Records, user.RecordAdded{ID: r.ID, Collection: r.Collection, Data: r.Data, CreatedAt: added})
	}
	return i
}
