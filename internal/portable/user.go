// Package portable defines a user as they travel between systems: a line of an export, and a row of an import.
package portable

import (
	"time"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
)

// Version marks the lines of our own export.
const Version = 1

// User is one user's own data. Every field is optional, and may be filled with text as it was found:
// the server trims and checks each by the API's rules, and refuses the row with the field's name.
type User struct {
	// Rollbook is Version on a line of our own export, where it comes first. Such a line is taken as it stands.
	// On any other, the display name defaults to the first and last name, and a user with no membership is an active player.
	Rollbook int `json:"rollbook,omitzero"`
	// ID is kept as the other system spells it, such as auth0|5f7c. Without one, the server derives it from the
	// email, or else from the username, the first identity or the phone number.
	ID string `json:"uid,omitzero"`
	// ExternalID is the id in the partner's own system, by which a sync finds the user.
	ExternalID    user.ExternalID `json:"externalId,omitzero"`
	Email         user.Email      `json:"email,omitzero"`
	EmailVerified bool            `json:"emailVerified,omitzero"`
	// SelfRegistered marks a user who signed themself up, which decides self-service. Unproven implies it.
	SelfRegistered bool `json:"selfRegistered,omitzero"`
	// Unproven marks a user who signed themself up and whose credentials may be a stranger's.
	// The first reset or verified outside identity voids the password and the identities.
	Unproven bool `json:"unproven,omitzero"`
	// Disabled blocks the account.
	Disabled bool `json:"disabled,omitzero"`
	// PasswordHash is text that password.ParseHash accepts. Password is in the clear, and counts only where there is no hash.
	PasswordHash string  `json:"passwordHash,omitzero"`
	Password     string  `json:"password,omitzero"`
	Factors      Factors `json:"factors,omitzero"`
	// CreatedAt defaults to the time of the import. Times are kept to the millisecond.
	CreatedAt    time.Time `json:"createdAt,omitzero"`
	LastSignInAt time.Time `json:"lastSignInAt,omitzero"`

	// SCIMUserName is what an identity provider calls the user.
	SCIMUserName user.SCIMUserName `json:"scimUserName,omitzero"`
	// Username that user.ParseImportedUsername refuses belongs in Attributes.
	Username user.Username `json:"username,omitzero"`
	// Profile has the display name, photo, phone number and locale. Its PersonalInfo has the first and last name,
	// gender and birth date.
	user.Profile
	// Memberships grant power: a CMS admin acts as the partner. Another system's roles belong in Attributes.
	user.Memberships
	Settings *user.Settings `json:"settings,omitzero"`
	// Attributes takes whatever has no field of its own. Its numbers are json.Number.
	Attributes  freeform.Object  `json:"attributes,omitempty"`
	About       user.About       `json:"about,omitzero"`
	Preferences user.Preferences `json:"preferences,omitzero"`
	Onboarded   bool             `json:"onboarded,omitzero"`
	Athlete     user.Athlete     `json:"athlete,omitzero"`
	Identities  []Identity       `json:"identities,omitempty"`
	Account     Account          `json:"account,omitzero"`

	// Records that do not fit on a user's line go on further ones. The first line then has RecordsInAll. Each further one
	// has only ID, CreatedAt, Records, and in RecordsFrom the number of its first record, counted from 1.
	RecordsInAll int      `json:"recordsInAll,omitzero"`
	RecordsFrom  int      `json:"recordsFrom,omitzero"`
	Records      []Record `json:"records,omitempty"`
}

// Status returns the status of the user's account.
func (u User) Status() account.Status {
	if u.Disabled {
		return account.StatusBlocked
	}
	return u.Account.InEffect().Status
}

// Firebase is the issuer that stands for the Firebase project that the tenant trusts, which Firebase's exports do not name.
const Firebase = "firebase"

// Identity lets an outside issuer's ID tokens sign in as the user. A Firebase user has one: Firebase, with their localId.
// The providers behind that, such as google.com, issue no token that reaches us.
type Identity struct {
	// Issuer is the iss of the tokens, or Firebase.
	Issuer  string `json:"issuer"`
	Subject string `json:"subject"`
}

// Account is what a user's own account holds beyond the user's fields.
type Account struct {
	// Standing has the type "anonymous" for an anonymous user.
	account.Standing
	LegalName       string                                  `json:"legalName,omitzero"`
	Languages       []string                                `json:"languages,omitempty"`
	Contacts        []account.Contact                       `json:"contacts,omitempty"`
	Names           []account.Entry[account.Name]           `json:"names,omitempty"`
	Identifications []account.Entry[account.Identification] `json:"identifications,omitempty"`
	Locations       []account.Entry[account.Location]       `json:"locations,omitempty"`
}

// Record is an entry in one of the user's collections.
type Record struct {
	Collection user.Collection `json:"collection"`
	ID         string          `json:"id"`
	Data       freeform.Object `json:"data"`
	CreatedAt  time.Time       `json:"createdAt,omitzero"`
}
