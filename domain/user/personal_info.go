package user

import (
	"encoding/json"
	"errors"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/rollbook/rollbook/domain"
)

// PersonalInfo holds a user's name and physical details. An empty field is one that is not set.
type PersonalInfo struct {
	FirstName     string        `json:"firstName,omitzero"`
	LastName      string        `json:"lastName,omitzero"`
	Gender        Gender        `json:"gender,omitzero"`
	BirthDate     Date          `json:"birthDate,omitzero"`
	Height        json.Number   `json:"height,omitzero"` // centimetres
	Weight        json.Number   `json:"weight,omitzero"` // kilograms
	ActivityLevel ActivityLevel `json:"activityLevel,omitzero"`
	FitnessLevel  FitnessLevel  `json:"fitnessLevel,omitzero"`
}

// PersonalInfoPatch changes a PersonalInfo.
type PersonalInfoPatch struct {
	FirstName     domain.Change[string]
	LastName      domain.Change[string]
	Gender        domain.Change[Gender]
	BirthDate     domain.Change[Date]
	Height        domain.Change[json.Number]
	Weight        domain.Change[json.Number]
	ActivityLevel domain.Change[ActivityLevel]
	FitnessLevel  domain.Change[FitnessLevel]
}

// Apply returns to with the patch applied.
func (p PersonalInfoPatch) Apply(to PersonalInfo) PersonalInfo {
	return PersonalInfo{
		FirstName:     p.FirstName.Apply(to.FirstName),
		LastName:      p.LastName.Apply(to.LastName),
		Gender:        p.Gender.Apply(to.Gender),
		BirthDate:     p.BirthDate.Apply(to.BirthDate),
		Height:        p.Height.Apply(to.Height),
		Weight:        p.Weight.Apply(to.Weight),
		ActivityLevel: p.ActivityLevel.Apply(to.ActivityLevel),
		FitnessLevel:  p.FitnessLevel.Apply(to.FitnessLevel),
	}
}

type (
	// Gender is one of the values that ParseGender accepts.
	Gender string
	// ActivityLevel is one of the values that ParseActivityLevel accepts.
	ActivityLevel string
	// FitnessLevel is one of the values that ParseFitnessLevel accepts.
	FitnessLevel string
	// Date is a calendar day, as YYYY-MM-DD.
	Date string
)

// The values of the three enums.
var (
	Genders        = []Gender{"MALE", "FEMALE", "NON_BINARY", "OTHER", "UNSPECIFIED", "UNDEFINED"}
	ActivityLevels = []ActivityLevel{"NOT_ACTIVE", "LOW", "MEDIUM", "MODERATE", "HIGH"}
	FitnessLevels  = []FitnessLevel{"BEGINNER", "INTERMEDIATE", "ADVANCED"}
)

// ParseName accepts a first or last name.
func ParseName(s string) (string, error) { return domain.ParseText(s, 255) }

// ParseGender reads a gender in any case.
func ParseGender(s string) (Gender, error) {
	return domain.OneOf(s, Genders...)
}

// ParseActivityLevel reads an activity level in any case.
func ParseActivityLevel(s string) (ActivityLevel, error) {
	return domain.OneOf(s, ActivityLevels...)
}

// ParseFitnessLevel reads a fitness level in any case.
func ParseFitnessLevel(s string) (FitnessLevel, error) {
	return domain.OneOf(s, FitnessLevels...)
}

// ParseDate accepts YYYY-MM-DD. It also takes the day as written from a full RFC 3339 time,
// which is how JavaScript serialises a date.
func ParseDate(s string) (Date, error) {
	for _, layout := range []string{time.DateOnly, time.RFC3339} {
		if t, err := time.Parse(layout, strings.TrimSpace(s)); err == nil {
			return Date(t.Format(time.DateOnly)), nil
		}
	}
	return "", errors.New("must be a real date, written YYYY-MM-DD")
}

// ParseMeasure accepts a height in centimetres or a weight in kilograms, and keeps its digits.
func ParseMeasure(n json.Number) (json.Number, error) { return domain.ParseNumber(n, 0, 1000) }

// ParseNewFirstName refuses an initial. In Han, kana and Hangul, one character can be a whole name.
func ParseNewFirstName(s string) (string, error) {
	name, err := ParseName(s)
	first, size := utf8.DecodeRuneInString(name)
	if err == nil && size == len(name) && !unicode.In(first, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul) {
		return "", errors.New("must be at least 2 characters")
	}
	return name, err
}
