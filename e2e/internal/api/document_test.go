package api

import (
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestConformCatchesEachKindOfDrift(t *testing.T) {
	const users = "/api/client/a/users/"
	for _, c := range []struct {
		name, path string
		status     int
		body       string
		conforms   bool
	}{
		{"no user", users, 200, `{"user":null}`, true},
		{"empty page", users, 200, `{"users":[],"nextCursor":null}`, true},
		{"unknown path", "/nowhere", 404, `{"error":"x"}`, true},
		{"extra field", users, 200, `{"users":[],"nextCursor":null,"more":1}`, false},
		{"missing field", users, 200, `{"users":[]}`, false},
		{"incomplete user", users, 200, `{"user":{"uid":"a"}}`, false},
		{"undocumented status", users, 418, `{"error":"x"}`, false},
		{"no Retry-After", users, 429, `{"error":"x"}`, false},
		{"undocumented route", "/nowhere", 200, `{}`, false},
	} {
		header := http.Header{"Content-Type": {"application/json"}, "X-Request-Id": {"a"}}
		request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, c.path, nil)
		if err := conform(request, &Reply{Status: c.status, Header: header, Body: []byte(c.body)}); (err == nil) != c.conforms {
			t.Errorf("%s: want conforms=%t, got %v", c.name, c.conforms, err)
		}
	}
}
