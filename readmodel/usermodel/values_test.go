package usermodel

import (
	"math/big"
	"slices"
	"strings"
	"testing"
)

func TestEachAttributeHasItsOwnPathAtAnyLength(t *testing.T) {
	for _, length := range []int{1, MaxPathNameBytes - 13, MaxPathNameBytes - 12, 5000} {
		key := strings.Repeat("k", length)
		got := AttributeValues("acme", map[string]any{
			key: map[string]any{"a": []any{"x", "y", "x"}}, key + ".a": "x", key + "2.a": "z",
		})
		path := NewPath("acme", "attributes."+key+".a")
		got = slices.DeleteFunc(got, func(v Value) bool { return v.Path != path })
		if want := []Value{NewValue(path, KindString, "x"), NewValue(path, KindString, "y")}; !slices.Equal(got, want) {
			t.Errorf("with a key of %d bytes, got %v", length, got)
		}
		if path.ID == NewPath("other", "attributes."+key+".a").ID {
			t.Errorf("with a key of %d bytes, two tenants share a path", length)
		}
	}
}

func FuzzNumberPrefixesAreInTheOrderOfNumbers(f *testing.F) {
	seeds := []string{"-1e3", "-15", "-1.5", "-1.50", "-1", "-.05", "-0", "0.0", "5e-2", "1", "1.05", "007", "+7.", "10", "1E1"}
	for _, a := range seeds {
		for _, b := range seeds {
			f.Add(a, b)
		}
	}
	f.Fuzz(func(t *testing.T, a, b string) {
		prefixA, okA := NumberPrefix(a)
		prefixB, okB := NumberPrefix(b)
		if !okA || !okB || len(a+b) > maxDigits {
			return
		}
		x, okX := new(big.Rat).SetString(a)
		y, okY := new(big.Rat).SetString(b)
		if !okX || !okY { // Rat refuses a huge exponent.
			return
		}
		if strings.Compare(prefixA, prefixB) != x.Cmp(y) || prefixA != prefixB && strings.HasPrefix(prefixA, prefixB) {
			t.Errorf("%s has %x, and %s has %x", a, prefixA, b, prefixB)
		}
	})
}
