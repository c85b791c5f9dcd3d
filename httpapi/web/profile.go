package web

import (
	"cmp"
	"encoding/json"
	"strings"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/readmodel/views"
)

type profile struct {
	UID                 string            `json:"uid"`
	Email               user.Email        `json:"email,omitzero"`
	EmailVerified       bool              `json:"emailVerified"`
	Role                string            `json:"role"`
	DisplayName         string            `json:"displayName,omitzero"`
	Phone               string            `json:"phone,omitzero"`
	DOB                 user.Date         `json:"dob,omitzero"`
	Gender              string            `json:"gender,omitzero"`
	Location            location          `json:"location,omitzero"`
	AccountType         string            `json:"accountType,omitzero"`
	Bio                 string            `json:"bio,omitzero"`
	ProfileCompleted    bool              `json:"profileCompleted"`
	OnboardingCompleted bool              `json:"onboardingCompleted"`
	Preferences         views.Preferences `json:"preferences"`
	Documents           []document        `json:"documents"`
	// The latest document of each of these two kinds has a field of its own.
	MCDNLicense             document   `json:"mcdnLicense,omitzero"`
	AdditionalQualification document   `json:"additionalQualification,omitzero"`
	CreatedAt               views.Time `json:"createdAt"`
	UpdatedAt               views.Time `json:"updatedAt"`
}

// location is shown as it was given: a text or an object.
type location user.Location

func (l location) MarshalJSON() ([]byte, error) {
	if l.Parts != nil {
		return compactjson.Marshal(l.Parts)
	}
	return compactjson.Marshal(l.Text)
}

func newProfile(id string, u user.User) profile {
	info := u.Profile.Info()
	p := profile{
		UID: id, Email: u.Email, EmailVerified: u.EmailVerified, Role: cmp.Or(u.Memberships.Role(), "user"),
		DisplayName: u.Profile.DisplayName,
		Phone:       u.Profile.PhoneNumber,
		DOB:         info.BirthDate,
		Gender:      strings.ToLower(string(info.Gender)),
		Location:    location(u.About.Location), AccountType: u.About.AccountType, Bio: u.About.Bio,
		ProfileCompleted:    u.About.ProfileCompleted,
		OnboardingCompleted: u.Onboarded,
		Preferences:         views.NewPreferences(u.Preferences),
		Documents:           make([]document, len(u.Documents)),
		CreatedAt:           views.Time{Time: u.CreatedAt}, UpdatedAt: views.Time{Time: u.UpdatedAt},
	}
	for i, d := range u.Documents {
		switch p.Documents[i] = newDocument(d); d.Kind {
		case "mcdnLicense":
			p.MCDNLicense = p.Documents[i]
		case "additionalQualification":
			p.AdditionalQualification = p.Documents[i]
		}
	}
	return p
}

type profileReply struct {
	User           profile           `json:"user"`
	Preferences    views.Preferences `json:"preferences"`
	FirebaseClaims json.RawMessage   `json:"firebaseClaims" doc:"The ID token's claims; or else uid, email and email_verified."`
}

func (a API) getProfile(r *rest.Request) (*rest.Response[profileReply], error) {
	var claims json.RawMessage
	var err error
	if r.IDToken != nil {
		claims = r.IDToken.Claims
	} else {
		claims, err = compactjson.Marshal(struct {
			UID           string     `json:"uid"`
			Email         user.Email `json:"email,omitzero"`
			EmailVerified bool       `json:"email_verified"`
		}{r.Me.ID, r.Me.Email, r.Me.EmailVerified})
	}
	me := newProfile(r.Me.ID, r.Me.User)
	return rest.Respond(profileReply{me, me.Preferences, claims}).WithETag(r.Me.Revision), err
}

func (a API) completeProfile(r *rest.Request, patch user.Patch) (*rest.Response[profileChanged], error) {
	result, err := a.Commands.Users.Patch(r.Context(), r.Command(), r.UserRef(r.Me.ID), patch)
	return changedProfile(r, result), err
}

type profileChanged struct {
	rest.Success
	User profile `json:"user"`
}

func changedProfile(r *rest.Request, result command.UserReceipt) *rest.Response[profileChanged] {
	return rest.Respond(profileChanged{rest.Succeeded, newProfile(r.Me.ID, result.User)}).WithChange(result)
}

func readProfile(f *input.Fields) user.Patch {
	f.Describe(schema.MergePatch, schema.Doc("Absent keeps, null removes."))
	patch := user.Patch{
		Profile: user.ProfilePatch{
			DisplayName: input.Text(f, "displayName", user.ParseDisplayName),
			PhoneNumber: input.Text(f, "phone", user.ParsePhoneNumber),
		},
		About: user.AboutPatch{
			Bio:         input.Text(f, "bio", user.ParseBio, schema.MaxLength(5000)),
			AccountType: input.Text(f, "accountType", user.ParseTag, schema.MaxLength(64)),
			Location: input.TextOrFreeform(f, "location", user.ParseLocationText, user.ParseLocationParts,
				schema.Location),
			ProfileCompleted: domain.Set(true),
		},
	}
	info := user.PersonalInfoPatch{
		BirthDate: input.Text(f, "dob", input.OrBlank(user.ParseDate)),
		Gender:    input.Text(f, "gender", input.OrBlank(user.ParseGender), schema.Like[string]),
	}
	if info != (user.PersonalInfoPatch{}) {
		patch.Profile.PersonalInfo = domain.Set(info)
	}
	return patch
}

func init() {
	schema.Define[profile]("Profile", schema.Doc("A field that is not set is left out. "+
		"mcdnLicense and additionalQualification are the latest documents of those kinds."))
	schema.Define[profileChanged]("ProfileChanged")
	schema.Define[location]("", schema.Location)
}
