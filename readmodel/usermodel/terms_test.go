package usermodel

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain/user"
)

func TestEachAttributeHasItsOwnTermAtAnyLengthOfPath(t *testing.T) {
	for length := 1; length <= 3*maxPathBytes; length++ {
		key := strings.Repeat("k", length)
		got := Terms("acme", &user.User{Status: user.StatusActive, Attributes: map[string]any{
			key:       map[string]any{"a": "x", "b": []any{"x", "y", "x"}, key: map[string]any{"a": "x"}},
			key + "2": map[string]any{"a": "x"},
		}})
		want := []Term{
			AttributeTerm("acme", key+".a", "x"),
			AttributeTerm("acme", key+".b", "x"),
			AttributeTerm("acme", key+".b", "y"),
			AttributeTerm("acme", key+"."+key+".a", "x"),
			AttributeTerm("acme", key+"2.a", "x"),
		}
		slices.SortFunc(want, Term.Compare)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("with a key of %d bytes (-want +got):\n%s", length, diff)
		}
		if slices.Contains(got, AttributeTerm("other", key+".a", "x")) {
			t.Fatalf("with a key of %d bytes, two tenants share a term", length)
		}
	}
}
