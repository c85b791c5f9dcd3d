package usermodel

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rollbook/rollbook/domain/user"
)

// separator is a capital letter, which folded text never holds, so no word matches across two fields.
const separator = "A"

func wholeField(folded string) string { return separator + folded + separator }

// searchedFields lists what a search looks at.
func searchedFields(u *user.User) []string {
	info := u.Profile.Info()
	return []string{
		u.Profile.DisplayName,
		info.FirstName,
		info.LastName,
		string(u.Email),
		u.Email.Canonical(),
		string(u.Username),
		string(u.SCIMUserName),
		string(u.ExternalID),
		u.Profile.PhoneNumber,
	}
}

// SearchText returns the text in which a Search is looked for. It is empty if the user does not exist.
func SearchText(u *user.User) string {
	if !u.Exists() {
		return ""
	}
	var spellings []string
	for _, field := range searchedFields(u) {
		folded := Fold(field)
		spellings = append(spellings, folded, strings.ReplaceAll(folded, "'", ""))
	}
	spellings = append(spellings, phoneSpellings(Fold(u.Profile.PhoneNumber))...)

	text := ""
	for _, spelling := range spellings {
		// Most are in the text already, as the first and last name are in the display name.
		if !strings.Contains(text, spelling) {
			text += spelling + separator
		}
	}
	return text
}

// Search is what someone typed, as alternatives. A SearchText matches if it holds every substring of one of them.
type Search [][]string

// ParseSearch reads words in any order, a phone number, or an email in any spelling. With no word, it returns nil.
func ParseSearch(typed string) Search {
	folded := strings.TrimSpace(Fold(typed))
	words := strings.Fields(folded)
	if len(words) == 0 {
		return nil
	}
	for i, word := range words {
		words[i] = cmp.Or(strings.TrimRight(word, ","), word) // as in "Lovelace, Ada"
	}
	slices.SortFunc(words, longestFirst)
	search := Search{slices.Compact(words)}
	if email, err := user.ParseEmail(typed); err == nil && email.Canonical() != email.Key() {
		search = append(search, []string{Fold(email.Canonical())})
	}
	for _, substring := range phoneSubstrings(folded) {
		if substring != folded {
			search = append(search, []string{substring})
		}
	}
	return search
}

func longestFirst(a, b string) int {
	return cmp.Or(utf8.RuneCountInString(b)-utf8.RuneCountInString(a), strings.Compare(a, b))
}

// Condition returns the SQL that tests a column of search texts. param returns the placeholder for a value.
func (s Search) Condition(column string, param func(any) string) string {
	alternatives := make([]string, len(s))
	for i, substrings := range s {
		tests := make([]string, len(substrings))
		for j, substring := range substrings {
			tests[j] = `strpos(` + column + `, ` + param(substring) + `) > 0`
		}
		alternatives[i] = strings.Join(tests, ` AND `)
	}
	return `(` + strings.Join(alternatives, ` OR `) + `)`
}

// TrigramQuery returns a tsquery that matches the Trigrams of every text that the search matches, and a few more.
func (s Search) TrigramQuery(tenant string) string {
	const maxSubstrings = 4
	alternatives := make([]string, len(s))
	for i, substrings := range s {
		queries := []string{trigramQuery(tenant, substrings[0])}
		for _, substring := range substrings[1:min(len(substrings), maxSubstrings)] {
			// One that is shorter than a trigram would read much of the index, and rule out few.
			if utf8.RuneCountInString(substring) >= trigramLength {
				queries = append(queries, trigramQuery(tenant, substring))
			}
		}
		alternatives[i] = strings.Join(queries, " & ")
	}
	return strings.Join(alternatives, " | ")
}
