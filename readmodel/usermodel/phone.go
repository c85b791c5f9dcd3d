package usermodel

import "strings"

const (
	// minPhoneDigits keeps a search such as "1.5" from being read as a part of a phone number.
	minPhoneDigits = 4
	// minFullPhoneDigits is the length from which zeros at the start are taken for a dialling prefix.
	minFullPhoneDigits = 7
	maxCountryDigits   = 3
)

// phone is a phone number without its punctuation.
type phone struct {
	digits        string
	international bool
}

func parsePhone(folded string) phone {
	// In +44 (0)20, the zero is dialled only in place of the country code.
	if strings.HasPrefix(folded, "+") || strings.HasPrefix(folded, "00") {
		folded = strings.Replace(folded, "(0)", "", 1)
	}
	digits := strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, folded)
	if rest, ok := strings.CutPrefix(digits, "00"); ok && len(rest) >= minFullPhoneDigits {
		return phone{digits: rest, international: true}
	}
	return phone{digits: digits, international: strings.HasPrefix(strings.TrimLeft(folded, "( "), "+")}
}

// significant returns the digits that stay when the number is dialled from abroad.
func (p phone) significant() string {
	if len(p.digits) < minFullPhoneDigits {
		return p.digits
	}
	return strings.TrimPrefix(p.digits, "0")
}

// phoneSpellings returns what a SearchText holds for a phone number, beside the number as it was written.
func phoneSpellings(folded string) []string {
	switch p := parsePhone(folded); {
	case p.digits == "":
		return nil
	case p.international:
		return []string{"+" + p.digits}
	default:
		return []string{p.digits, wholeField(p.significant())}
	}
}

// phoneSubstrings returns what else to look for if a search may be a phone number. One of them must be found.
func phoneSubstrings(folded string) []string {
	p := parsePhone(folded)
	if strings.Trim(folded, "0123456789+-()./ ") != "" || len(p.digits) < minPhoneDigits {
		return nil
	}
	substrings := []string{p.significant()}
	// The user's number may have been stored without its country code.
	for n := 1; p.international && n <= maxCountryDigits && len(p.digits)-n >= minFullPhoneDigits; n++ {
		substrings = append(substrings, wholeField(phone{digits: p.digits[n:]}.significant()))
	}
	return substrings
}
