package mobile

import (
	"math"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/readmodel/views"
)

const (
	centimetresPerInch = 2.54
	kilogramsPerPound  = 0.45359237
)

// biometricData shows in two units each what is stored once, in centimetres and kilograms.
type biometricData struct {
	Gender *string `json:"gender" enum:"male,female,other"`
	Height struct {
		FeetInches *[2]int  `json:"ft_in"`
		Metres     *float64 `json:"m"`
	} `json:"height"`
	Mass struct {
		Pounds    *float64 `json:"lb"`
		Kilograms *float64 `json:"kg"`
	} `json:"mass"`
}

var genders = map[user.Gender]string{"MALE": "male", "FEMALE": "female", "NON_BINARY": "other", "OTHER": "other"}

func newBiometricData(info user.PersonalInfo) (b biometricData) {
	b.Gender = views.OrNull(genders[info.Gender])
	if centimetres, err := info.Height.Float64(); err == nil {
		inches := int(math.Round(centimetres / centimetresPerInch))
		b.Height.FeetInches, b.Height.Metres = &[2]int{inches / 12, inches % 12}, rounded(centimetres/100, 3)
	}
	if kilograms, err := info.Weight.Float64(); err == nil {
		b.Mass.Pounds, b.Mass.Kilograms = rounded(kilograms/kilogramsPerPound, 1), rounded(kilograms, 2)
	}
	return b
}

func rounded(x float64, decimals int) *float64 {
	scale := math.Pow10(decimals)
	return new(math.Round(x*scale) / scale)
}
