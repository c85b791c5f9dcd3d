package transfer

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/ops/importfile"
	"github.com/rollbook/rollbook/ops/terminal"
)

// syncRow is a row of a file on its way to the server, or the deactivation of a user whom the file lacks.
type syncRow struct {
	// line is zero for a user whom the file lacks.
	line           int
	id, externalID string
	status         account.Status
	// missing, unless nil, says whether the file lacks the user. It is for a row without a status.
	missing *bool
	// patch is a JSON object without those two.
	patch json.RawMessage
	// result is zero until it is known.
	result syncResult
}

// syncResult is the server's answer to a row.
type syncResult struct {
	Outcome string `json:"outcome"`
	ID      string `json:"uid"`
	Error   string `json:"error"`
	Code    string `json:"code"`
	Warning string `json:"warning"`

	// changes is what a dry run says of the row, as lines to print. Kept parsed, it would take most of the memory.
	changes string
	// newEmail is the email that a dry run says the row would set, if any.
	newEmail user.Email
}

// syncReply is a syncResult as it arrives.
type syncReply struct {
	syncResult
	Changes []change `json:"changes"`
}

func (r syncReply) result() syncResult {
	lines := make([]string, len(r.Changes))
	for i, c := range r.Changes {
		lines[i] = "    " + terminal.Escape(c.String()) + "\n"
		if c.Path == "email" {
			_ = json.Unmarshal(c.To, &r.newEmail) // It is a string.
		}
	}
	r.changes = strings.Join(lines, "")
	return r.syncResult
}

type change struct {
	Path string          `json:"path"`
	From json.RawMessage `json:"from"`
	To   json.RawMessage `json:"to"`
}

// The outcomes of a row.
const (
	created   = "created"
	updated   = "updated"
	unchanged = "unchanged"
	refused   = "refused"
)

// userPatch is a row as the server takes it. A field that points to nil is null, which removes it.
type userPatch struct {
	ID           string     `json:"uid,omitzero"`
	ExternalID   string     `json:"externalId,omitzero"`
	Email        user.Email `json:"email,omitzero"`
	DisplayName  string     `json:"displayName,omitzero"`
	PhotoURL     **string   `json:"photoURL,omitzero"`
	PhoneNumber  **string   `json:"phoneNumber,omitzero"`
	Locale       **string   `json:"locale,omitzero"`
	PersonalInfo infoPatch  `json:"personalInfo,omitzero"`
	user.Memberships
	Settings   *user.Settings  `json:"settings,omitzero"`
	Attributes freeform.Object `json:"attributes,omitzero"`
}

type infoPatch struct {
	FirstName     **string           `json:"firstName,omitzero"`
	LastName      **string           `json:"lastName,omitzero"`
	Gender        **string           `json:"gender,omitzero"`
	BirthDate     **string           `json:"birthDate,omitzero"`
	Height        json.Number        `json:"height,omitzero"`
	Weight        json.Number        `json:"weight,omitzero"`
	ActivityLevel user.ActivityLevel `json:"activityLevel,omitzero"`
	FitnessLevel  user.FitnessLevel  `json:"fitnessLevel,omitzero"`
}

func newSyncRow(from importfile.Row) *syncRow {
	u, info := from.User, from.User.Info()
	row := &syncRow{
		line: from.Line, id: strings.TrimSpace(u.ID), externalID: strings.TrimSpace(string(u.ExternalID)),
		status: from.Update.Status,
	}
	field := func(name, value string) **string {
		switch {
		case value != "":
			return new(&value)
		case slices.Contains(from.Update.Emptied, name):
			return new(*string)
		}
		return nil
	}
	err := from.Err
	if err == nil {
		row.patch, err = compactjson.Marshal(userPatch{
			ID: row.id, ExternalID: row.externalID, Email: u.Email, DisplayName: u.DisplayName,
			PhotoURL: field("photoURL", u.PhotoURL), PhoneNumber: field("phoneNumber", u.PhoneNumber),
			Locale: field("locale", u.Locale),
			PersonalInfo: infoPatch{
				FirstName: field("firstName", info.FirstName), LastName: field("lastName", info.LastName),
				Gender: field("gender", string(info.Gender)), BirthDate: field("birthDate", string(info.BirthDate)),
				Height: info.Height, Weight: info.Weight, ActivityLevel: info.ActivityLevel, FitnessLevel: info.FitnessLevel,
			},
			Memberships: u.Memberships, Settings: u.Settings, Attributes: u.Attributes,
		})
	}
	if len(row.patch) > portable.MaxRowBytes {
		err = portable.ErrRowTooLarge
	}
	if err != nil {
		row.refuse(err.Error())
	}
	return row
}

func (r *syncRow) refuse(reason string) { r.result = syncResult{Outcome: refused, Error: reason} }

func (r *syncRow) named() bool { return r.id != "" || r.externalID != "" }

func (r *syncRow) name() string {
	if r.externalID != "" {
		return "externalId " + r.externalID
	}
	return "uid " + r.id
}

// body returns the patch, which always names its user, with the status.
func (r *syncRow) body() json.RawMessage {
	switch {
	case r.status != "":
		status, _ := json.Marshal(r.status) // It is a string.
		return fmt.Appendf(nil, `{"status":%s,%s`, status, r.patch[len("{"):])
	case r.missing != nil:
		return fmt.Appendf(nil, `{"missing":%t,%s`, *r.missing, r.patch[len("{"):])
	}
	return r.patch
}

// unusedFields names what a row has that a sync cannot set.
func unusedFields(u portable.User) (names []string) {
	note := func(name string, has bool) {
		if has {
			names = append(names, name)
		}
	}
	u.Account.Status = ""
	note("passwords", u.Password != "" || u.PasswordHash != "")
	note("emailVerified", u.EmailVerified)
	note("username", u.Username != "")
	note("scimUserName", u.SCIMUserName != "")
	note("createdAt", !u.CreatedAt.IsZero())
	note("lastSignInAt", !u.LastSignInAt.IsZero())
	note("identities", len(u.Identities) > 0)
	note("records", len(u.Records) > 0)
	note("about", !reflect.ValueOf(u.About).IsZero())
	note("preferences", !reflect.ValueOf(u.Preferences).IsZero())
	note("onboarded", u.Onboarded)
	note("athlete", !reflect.ValueOf(u.Athlete).IsZero())
	note("account", !reflect.ValueOf(u.Account).IsZero())
	return names
}
