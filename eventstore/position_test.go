package eventstore_test

import (
	"math"
	"testing"

	"github.com/rollbook/rollbook/eventstore"
)

func TestPositionsAreOrderedAndSurviveAsText(t *testing.T) {
	ascending := []struct {
		position eventstore.Position
		text     string
	}{
		{eventstore.Position{}, "0"},
		{eventstore.Position{Minor: 1}, "0-1"},
		{eventstore.Position{Major: 9}, "9"},
		{eventstore.Position{Major: 9, Minor: 2}, "9-2"},
		{eventstore.Position{Major: 9, Minor: 11}, "9-11"},
		{eventstore.Position{Major: 10}, "10"},
		{eventstore.Position{Major: math.MaxInt64, Minor: math.MaxInt64}, "9223372036854775807-9223372036854775807"},
	}
	for i, p := range ascending {
		if got := p.position.String(); got != p.text {
			t.Errorf("%#v is written %q, want %q", p.position, got, p.text)
		}
		if got, err := eventstore.ParsePosition(p.text); got != p.position || err != nil {
			t.Errorf("ParsePosition(%q) = %#v, %v", p.text, got, err)
		}
		for j, q := range ascending {
			if got := p.position.After(q.position); got != (i > j) {
				t.Errorf("%s.After(%s) = %t", p.text, q.text, got)
			}
		}
	}
}

func TestParsePositionRefusesOtherText(t *testing.T) {
	for _, text := range []string{"", "-", "-1", "1-", "+1", " 1", "1-2-3", "1--2", "1.5", "0x1", "9223372036854775808", "1-9223372036854775808"} {
		if got, err := eventstore.ParsePosition(text); err == nil {
			t.Errorf("ParsePosition(%q) = %s", text, got)
		}
	}
}
