package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"sync/atomic"
)

const authPath = "/api/v1/auth/"

// account is a member who has a password and is signed in.
type account struct {
	member
	// authorization is the header line that holds their access token.
	authorization string
}

// openAccounts creates users, and signs each in by their custom token, which costs no hashing.
func openAccounts(ctx context.Context, a api, n int) ([]account, error) {
	hash, err := ownHash()
	if err != nil {
		return nil, err
	}
	r, err := readDataset(ctx, a)
	if err != nil {
		return nil, err
	}
	log.Printf("signing %d new users in", n)
	accounts := make([]account, n)
	var started, next atomic.Int64
	_, err = drive(ctx, a, func(w *worker) (err error) {
		accounts[next.Add(1)-1], err = w.openAccount(newPerson(int(r.lastNumber.Add(1))), hash)
		return err
	}, func() bool { return started.Add(1) <= int64(n) })
	return accounts, err
}

func (c *conn) openAccount(p person, hash string) (account, error) {
	body, err := c.create(p, hash)
	if err != nil {
		return account{}, err
	}
	var created struct {
		User        user
		CustomToken string
	}
	if err := json.Unmarshal(body, &created); err != nil {
		return account{}, err
	}
	m := member{p, created.User.UID}
	token, err := c.startSession(m, "custom-token", fmt.Appendf(nil, `{"token":%q}`, created.CustomToken))
	return account{m, "Authorization: Bearer " + token + "\r\n"}, err
}

// startSession makes a request that must sign this member in, and returns their access token.
func (c *conn) startSession(want member, route string, request []byte) (string, error) {
	body, err := c.send(http.MethodPost, authPath+route, "", request)
	if err != nil {
		return "", err
	}
	var got struct {
		Token       string   `json:"access_token"`
		Credentials identity `json:"credentials"`
	}
	if json.Unmarshal(body, &got) != nil || got.Token == "" || got.Credentials != (identity{want.uid, want.email}) {
		return "", fmt.Errorf("%s of %s answered %.300s", route, want.email, body)
	}
	return got.Token, nil
}

// identity is the part of a signed-in user that gets checked.
type identity struct {
	UID   string `json:"user_id"`
	Email string `json:"email"`
}

func whoAmI(r *dataset) operation {
	return func(w *worker) error {
		me := &r.accounts[w.random.IntN(len(r.accounts))]
		body, err := w.send(http.MethodGet, authPath+"me", me.authorization, nil)
		if err != nil {
			return err
		}
		right := bytes.Contains(body, []byte(`"`+me.uid+`"`))
		if right && w.sampled {
			var got identity
			right = json.Unmarshal(body, &got) == nil && got == identity{me.uid, me.email}
		}
		if !right {
			return fmt.Errorf("%s asked who they are, and got %.300s", me.email, body)
		}
		return nil
	}
}

func logIn(r *dataset) operation {
	return func(w *worker) error {
		me := pick(w.random, r.accounts)
		_, err := w.startSession(me.member, "login", loginBody(me.email, accountPassword))
		return err
	}
}

func loginBody(email, password string) []byte {
	return fmt.Appendf(nil, `{"email":%q,"password":%q}`, email, password)
}
