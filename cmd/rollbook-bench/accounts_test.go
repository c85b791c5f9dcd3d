package main

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
)

// serveAuth is as much of the auth API as the scenarios use. Every token is its user's id.
func (s *fakeServer) serveAuth(w http.ResponseWriter, r *http.Request) {
	var in struct{ Token, Email string }
	_ = json.NewDecoder(r.Body).Decode(&in)
	token := cmp.Or(in.Token, strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "))
	i := slices.IndexFunc(s.users, func(u user) bool { return u.UID == token || u.Email == in.Email })
	u := s.injectFault(reply{Users: []user{s.users[i]}}).Users[0]
	me := identity{u.UID, u.Email}
	if r.Method == http.MethodGet {
		_ = json.NewEncoder(w).Encode(me)
		return
	}
	_ = json.NewEncoder(w).Encode(map[string]any{"access_token": u.UID, "credentials": me})
}
