package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// fault is a way for the fake server to be wrong.
type fault string

const (
	noFault      fault = ""
	wrongID      fault = "another user's id"
	wrongEmail   fault = "another user's email"
	missingUser  fault = "one user too few"
	extraUser    fault = "one user too many"
	ignoresWrite fault = "a write that is acknowledged and dropped"
	refuses      fault = "status 503"
)

// fakeServer is as much of the partner API as the scenarios use, in memory.
type fakeServer struct {
	sync.Mutex
	users []user
	fault fault
}

func (s *fakeServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.Lock()
	defer s.Unlock()
	if strings.HasPrefix(r.URL.Path, authPath) && s.fault != refuses {
		s.serveAuth(w, r)
		return
	}
	var in struct {
		Email, FirstName, LastName string
		Attributes                 attributes
	}
	_ = json.NewDecoder(r.Body).Decode(&in)
	uid := strings.TrimPrefix(strings.TrimPrefix(r.URL.Path, "/api/client/test/users"), "/")
	switch {
	case s.fault == refuses:
		w.WriteHeader(http.StatusServiceUnavailable)
	case r.Method == http.MethodPost:
		u := user{strconv.Itoa(len(s.users)), in.Email, in.FirstName + " " + in.LastName, in.Attributes, time.Time{}}
		if s.fault != ignoresWrite {
			s.users = append(s.users, u)
		}
		_ = json.NewEncoder(w).Encode(map[string]any{"user": u, "customToken": u.UID})
	case r.Method == http.MethodPatch:
		if i, _ := strconv.Atoi(uid); s.fault != ignoresWrite {
			s.users[i].Attributes.LastVisit = in.Attributes.LastVisit
		}
		_, _ = fmt.Fprint(w, `{"success":true}`)
	default:
		_ = json.NewEncoder(w).Encode(s.injectFault(s.find(uid, r)))
	}
}

func (s *fakeServer) find(uid string, r *http.Request) reply {
	email, class, term := r.FormValue("email"), r.FormValue("attributeValue"), plain(r.FormValue("search"))
	from, _ := strconv.Atoi(r.FormValue("cursor"))
	var found reply
	for _, u := range s.users[from:] {
		switch {
		case uid != "" && u.UID != uid, email != "" && u.Email != email, class != "" && u.Attributes.ClassName != class:
		case term != "" && !strings.Contains(plain(u.DisplayName), term) && !strings.Contains(u.Email, term):
		case len(found.Users) == pageSize:
			found.NextCursor = u.UID
			return found
		default:
			found.Users = append(found.Users, u)
		}
	}
	return found
}

func (s *fakeServer) injectFault(r reply) reply {
	last := len(r.Users) - 1
	switch s.fault {
	case wrongID:
		r.Users[last].UID += "0"
	case wrongEmail:
		r.Users[last].Email = "other@example.com"
	case missingUser:
		r.Users = r.Users[:last]
	case extraUser:
		r.Users = append(r.Users, s.users[0])
	default:
	}
	return r
}

func TestScenariosPassOnlyOnRightAnswers(t *testing.T) {
	backend := &fakeServer{}
	server := httptest.NewServer(backend)
	defer server.Close()
	a := api{address: server.Listener.Addr().String(), clientID: "test"}
	accounts, err := openAccounts(t.Context(), a, 20)
	if err != nil {
		t.Fatal(err)
	}
	users, err := load(t.Context(), a, 3*pageSize+1, func(first, count int) error {
		backend.Lock()
		defer backend.Unlock()
		for number := first; number < first+count; number++ {
			p := newPerson(number)
			backend.users = append(backend.users, user{strconv.Itoa(len(backend.users)), p.email, p.displayName(), p.attributes, time.Time{}})
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}

	users.accounts = accounts

	for _, s := range append([]scenario{{name: "login", prepare: logIn}}, scenarios...) {
		faults := []fault{noFault, wrongID, wrongEmail, missingUser, extraUser, refuses}
		if slices.Contains([]string{"patch", "create"}, s.name) {
			faults = append(faults, ignoresWrite)
		}
		if slices.Contains([]string{"me", "login"}, s.name) {
			faults = []fault{noFault, wrongID, wrongEmail, refuses}
		}
		op := s.prepare(users)
		for _, f := range faults {
			backend.Lock()
			backend.fault = f
			backend.Unlock()
			// However these spread over the workers, one of them gets as far as its first sample.
			var started atomic.Int64
			_, err := drive(t.Context(), a, op, func() bool { return started.Add(1) <= connections*connections })
			if (err == nil) != (f == noFault) {
				t.Errorf("%s with the fault %q: got the error %v", s.name, f, err)
			}
		}
	}
}
