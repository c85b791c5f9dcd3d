package user

import (
	"slices"
	"testing"
)

func TestSpellingsOfOneAddress(t *testing.T) {
	// Each row is one address, and no two rows are the same.
	addresses := [][]Email{
		{"kim@bücher.example", "kim@xn--bcher-kva.example", "KIM@XN--BCHER-KVA.example", "kim@BU\u0308CHER.example"},
		{"kim@bucher.example"},
		{"kim@пример.рф", "kim@xn--e1afmkfd.xn--p1ai", "kim@пример.xn--p1ai", "kim@xn--e1afmkfd.рф"},
		{"kim@straße.example", "kim@xn--strae-oqa.example"},
		{"kim@strasse.example"},
		{"kim@example.com"},
		{"kim@xn--example-.com"},
		{"kim@xn--.com"},
		{"bücher@example.com"},
		{"xn--bcher-kva@example.com"},
		{""},
	}
	for i, row := range addresses {
		for j, otherRow := range addresses {
			for _, a := range row {
				for _, b := range otherRow {
					if same, listed := a.Same(b), slices.Contains(a.Keys(), b.Key()); same != (i == j) || listed != same {
						t.Errorf("%s and %s: the same is %t, and the keys of the first are %q", a, b, same, a.Keys())
					}
				}
			}
		}
	}
}

func TestInPunycode(t *testing.T) {
	for email, want := range map[Email]string{
		"Kim@Bücher.example": "Kim@xn--bcher-kva.example", "é@straße.example": "é@xn--strae-oqa.example",
		"Kim@Example.com": "Kim@Example.com",
	} {
		if got := email.InPunycode(); got != want {
			t.Errorf("%s gave %s, want %s", email, got, want)
		}
	}
}

// Uniqueness rests on this: whichever spelling a user comes with, it names all the others.
func FuzzEmailSpellings(f *testing.F) {
	for _, seed := range []string{"a@bücher.example", "a@xn--e1afmkfd.рф", "a@ä.ö.ü.é.è", "a@xn--nxasmm1c.gr", "a@xn--a.b"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		email, err := ParseEmail(text)
		if err != nil {
			return
		}
		keys := email.Keys()
		if keys[0] != email.Key() {
			t.Fatalf("the keys of %q are %q", email, keys)
		}
		for _, key := range keys {
			others := Email(key).Keys()
			if !email.Same(Email(key)) || !slices.Equal(slices.Sorted(slices.Values(keys)), slices.Sorted(slices.Values(others))) {
				t.Fatalf("%q has the keys %q, but %q has %q", email, keys, key, others)
			}
		}
	})
}
