package user

import (
	"cmp"
	"errors"
	"net/url"
	"regexp"
	"strings"

	"github.com/rollbook/rollbook/domain"
)

// Profile is how a user describes themself. An empty field is one that is not set.
type Profile struct {
	DisplayName  string        `json:"displayName,omitzero"`
	PhotoURL     string        `json:"photoURL,omitzero"`
	PhoneNumber  string        `json:"phoneNumber,omitzero"`
	Locale       string        `json:"locale,omitzero"`
	PersonalInfo *PersonalInfo `json:"personalInfo,omitzero"`
}

// NewProfile returns the profile of a new user, who is shown by their first and last name.
func NewProfile(info PersonalInfo) Profile {
	return Profile{DisplayName: strings.TrimSpace(info.FirstName + " " + info.LastName), PersonalInfo: &info}
}

// Info returns the personal info, which is empty if there is none.
func (p Profile) Info() PersonalInfo { return *cmp.Or(p.PersonalInfo, &PersonalInfo{}) }

// ProfilePatch changes a Profile.
type ProfilePatch struct {
	DisplayName  domain.Change[string]
	PhotoURL     domain.Change[string]
	PhoneNumber  domain.Change[string]
	Locale       domain.Change[string]
	PersonalInfo domain.Change[PersonalInfoPatch]
}

func (p ProfilePatch) apply(to Profile) Profile {
	return Profile{
		DisplayName:  p.DisplayName.Apply(to.DisplayName),
		PhotoURL:     p.PhotoURL.Apply(to.PhotoURL),
		PhoneNumber:  p.PhoneNumber.Apply(to.PhoneNumber),
		Locale:       p.Locale.Apply(to.Locale),
		PersonalInfo: domain.Merge(p.PersonalInfo, to.PersonalInfo, PersonalInfoPatch.Apply),
	}
}

// ParseDisplayName accepts any text long enough to hold a first and a last name.
func ParseDisplayName(s string) (string, error) { return domain.ParseText(s, 512) }

// ParsePhotoURL accepts an http or https URL, so that it is safe to put in a page, or nothing.
func ParsePhotoURL(s string) (string, error) {
	s, err := domain.ParseText(s, 2048)
	if err != nil || s == "" {
		return "", err
	}
	if u, err := url.Parse(s); err != nil || u.Host == "" || (u.Scheme != "http" && u.Scheme != "https") {
		return "", errors.New("must be an http or https URL")
	}
	return s, nil
}

var phonePattern = regexp.MustCompile(`^[+(\p{Zs}]*[0-9][0-9()./\p{Pd}\p{Zs}]*((?i:x|ext\.?) ?[0-9]+)?$`)

// ParsePhoneNumber accepts a number as people write it, or nothing.
func ParsePhoneNumber(s string) (string, error) {
	s, err := domain.ParseText(s, 40)
	if err == nil && s != "" && !phonePattern.MatchString(s) {
		return "", errors.New("must be a phone number, such as +44 20 7946 0000")
	}
	return s, err
}

// ParseLocale accepts a BCP 47 language tag.
func ParseLocale(s string) (string, error) { return domain.ParseLanguageTag(s) }
