package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"time"
)

// member is a person whom the server has given an id.
type member struct {
	person
	uid string
}

// user is the part of a reply's user that gets checked.
type user struct {
	UID         string     `json:"uid"`
	Email       string     `json:"email"`
	DisplayName string     `json:"displayName"`
	Attributes  attributes `json:"attributes"`
	CreatedAt   time.Time  `json:"createdAt"`
}

// reply is the body of a get, a create or a list.
type reply struct {
	User       *user  `json:"user"`
	Users      []user `json:"users"`
	NextCursor string `json:"nextCursor"`
	Total      *int   `json:"total"`
}

func parseReply(body []byte) (reply, error) {
	var r reply
	if err := json.Unmarshal(body, &r); err != nil {
		return r, fmt.Errorf("cannot read the reply %.300q: %w", body, err)
	}
	if r.User != nil {
		r.Users = []user{*r.User}
	}
	return r, nil
}

// check compares everything but the attribute that patches change.
func (u user) check(want member) error {
	want.attributes.LastVisit = u.Attributes.LastVisit
	if expected := (user{want.uid, want.email, want.displayName(), want.attributes, u.CreatedAt}); u != expected {
		return fmt.Errorf("got the user %+v, want %+v", u, expected)
	}
	return nil
}

// checkUsers is the thorough check: the body is JSON that holds exactly these users, in order.
func checkUsers(body []byte, want []member) ([]user, error) {
	r, err := parseReply(body)
	if err != nil {
		return nil, err
	}
	if len(r.Users) != len(want) {
		return nil, fmt.Errorf("got %d users, want %d", len(r.Users), len(want))
	}
	for i, got := range r.Users {
		if err := got.check(want[i]); err != nil {
			return nil, err
		}
	}
	return r.Users, nil
}

// checkIDs is the cheap check: the body holds exactly these users' ids, in order.
func checkIDs(body []byte, want []member) error {
	for n := 0; ; n++ {
		uid, rest, found := nextUID(body)
		switch {
		case !found && n == len(want):
			return nil
		case !found:
			return fmt.Errorf("got %d users, want %d", n, len(want))
		case n == len(want):
			return fmt.Errorf("got more than %d users", n)
		case string(uid) != want[n].uid:
			return fmt.Errorf("user %d is %s, want %s", n+1, uid, want[n].uid)
		}
		body = rest
	}
}

// nextUID finds the value of the first "uid" without parsing the JSON around it.
func nextUID(body []byte) (uid, rest []byte, found bool) {
	// Without the opening quote, the first byte is rare enough for the search to skip ahead.
	_, rest, _ = bytes.Cut(body, []byte(`uid":`))
	_, rest, _ = bytes.Cut(rest, []byte(`"`))
	return bytes.Cut(rest, []byte(`"`))
}

// expect makes a GET that must answer with exactly these users.
func (w *worker) expect(suffix string, want []member) error {
	body, err := w.get(suffix)
	if err != nil {
		return err
	}
	if err = checkIDs(body, want); err == nil && w.sampled {
		_, err = checkUsers(body, want)
	}
	if err != nil {
		return fmt.Errorf("GET %s%s: %w", w.users, suffix, err)
	}
	return nil
}
