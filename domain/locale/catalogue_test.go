package locale

import (
	"slices"
	"testing"
)

func TestEachBuiltInLanguageHasEveryTextAndPlaceholder(t *testing.T) {
	texts := BuiltIn()
	if got := Languages(nil); !slices.Equal(got, []string{"de", "en", "es", "fr"}) {
		t.Errorf("the languages are %q", got)
	}
	for tag, catalogue := range texts {
		for key, english := range texts[English] {
			text, present := catalogue[key]
			if !present {
				t.Errorf("%s lacks %s", tag, key)
			} else if got, want := placeholdersIn(text), placeholdersIn(english); !slices.Equal(got, want) {
				t.Errorf("%s in %s has the placeholders %q, want %q", key, tag, got, want)
			}
		}
	}
	if err := texts.Check(); err != nil {
		t.Errorf("the built-in catalogue %v", err)
	}
}
