package eventstore_test

import (
	"cmp"
	"math/big"
	"regexp"
	"testing"

	"github.com/rollbook/rollbook/eventstore"
)

func FuzzParsePosition(f *testing.F) {
	for _, seed := range []string{"0", "17-4", "007-0", "9223372036854775807", "1-9223372036854775808", "-1", "1-", "1-2-3", "+1", "1_0"} {
		f.Add(seed)
	}
	form := regexp.MustCompile(`^([0-9]+)(?:-([0-9]+))?$`)
	f.Fuzz(func(t *testing.T, text string) {
		var want eventstore.Position
		valid := false
		if parts := form.FindStringSubmatch(text); parts != nil {
			major, _ := new(big.Int).SetString(parts[1], 10)
			minor, _ := new(big.Int).SetString(cmp.Or(parts[2], "0"), 10)
			// Both must fit PostgreSQL's bigint.
			if valid = major.IsInt64() && minor.IsInt64(); valid {
				want = eventstore.Position{Major: major.Uint64(), Minor: minor.Uint64()}
			}
		}
		got, err := eventstore.ParsePosition(text)
		if got != want || (err == nil) != valid {
			t.Fatalf("got %v, %v; want %v, valid %t", got, err, want, valid)
		}
		if again, err := eventstore.ParsePosition(got.String()); again != got || err != nil {
			t.Errorf("%v reads back as %v, %v", got, again, err)
		}
	})
}
