package rest

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
)

// Keys that an earlier release stored hold a hash of exactly these parts.
func TestTheFingerprintOfARequestWithoutAQueryNeverChanges(t *testing.T) {
	want := []string{"PATCH", "/users/1", "org", `"7"`, `{}`}
	for _, target := range []string{"/users/1", "/users/1?", "/users/1?_=1700000000"} {
		r := &Request{Request: httptest.NewRequest(http.MethodPatch, target, nil), Content: []byte(`{}`)}
		r.Caller.Acting.Account = "org"
		r.Header.Set("If-Match", `"7"`)
		if got := r.fingerprint(); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", target, got, want)
		}
	}
}
