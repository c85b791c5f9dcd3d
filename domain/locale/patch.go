package locale

import (
	"fmt"
	"maps"
	"slices"
)

// Patch is a JSON merge patch of Texts. Nil removes a text, or a whole language.
type Patch map[string]map[Key]*string

// ParsePatch checks a patch's languages and keys. Its texts are checked with the result, by Texts.Check.
func ParsePatch(patch Patch) (Patch, error) {
	if len(patch) > 2*MaxLanguages { // One patch may replace every language with another.
		return nil, fmt.Errorf("must hold at most %d languages", MaxLanguages)
	}
	parsed := Patch{}
	for _, given := range slices.Sorted(maps.Keys(patch)) {
		tag, err := ParseLanguage(given)
		if err != nil {
			return nil, fmt.Errorf("has %.40q, which %w", given, err)
		}
		if _, repeated := parsed[tag]; repeated {
			return nil, fmt.Errorf("has the language %s twice", tag)
		}
		for _, key := range slices.Sorted(maps.Keys(patch[given])) {
			if key.Placeholders() == nil {
				return nil, fmt.Errorf("has the unknown key %.80q in %s", key, tag)
			}
		}
		parsed[tag] = patch[given]
	}
	return parsed, nil
}

// Apply returns the patched texts, without languages that have none left.
func (p Patch) Apply(from Texts) Texts {
	to := Texts{}
	maps.Copy(to, from)
	for tag, changes := range p {
		catalogue := Catalogue{}
		if changes != nil {
			maps.Copy(catalogue, from[tag])
		}
		for key, text := range changes {
			if text == nil {
				delete(catalogue, key)
			} else {
				catalogue[key] = *text
			}
		}
		if to[tag] = catalogue; len(catalogue) == 0 {
			delete(to, tag)
		}
	}
	if len(to) == 0 {
		return nil
	}
	return to
}
