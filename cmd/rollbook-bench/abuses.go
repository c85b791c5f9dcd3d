package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// abuse is a way to take more than one's share.
type abuse struct {
	name string // for --abuse
	// prepare stores what the abuse needs, and returns an attacker for each connection.
	prepare func(context.Context, tenantPair) ([]attacker, error)
}

var abuses = []abuse{
	{"attributes", createWithHugeAttributes},
	{"logins", floodWithRightPassword},
	{"hashes", guessAtCostlyHash},
	{"pages", stallLargePages},
	{"downloads", stallDownloads},
	{"sessions", openSessions},
	{"grants", giveUnaskedGrants},
	{"records", logInWithLargeRecords},
	{"lockout", guessAtQuietUsers},
	{"console", leaveConsoleOpen},
}

func abuseNames() (names []string) {
	for _, a := range abuses {
		names = append(names, a.name)
	}
	return names
}

func times(n int, a attacker) []attacker { return slices.Repeat([]attacker{a}, n) }

func loggingIn(email, password string) attacker {
	return sending(http.MethodPost, authPath+"login", "", loginBody(email, password))
}

// newUser returns the body of a create.
func newUser(email, hash, attributes string) []byte {
	return fmt.Appendf(nil, `{"email":%q,"passwordHash":%q,"firstName":"Noisy","lastName":"User","attributes":%s}`,
		email, hash, attributes)
}

func newEmail() string { return rand.Text() + "@example.com" }

// noise returns bytes that do not compress.
func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.Read(data) // It never fails.
	return data
}

// store makes n requests, one at a time, that prepare an abuse. A limit may stop it early, once it has stored something.
func store(ctx context.Context, a api, n int, request func(*conn) (status int, err error)) error {
	c, err := a.dial(ctx)
	if err != nil {
		return err
	}
	defer c.close()
	for stored := 0; stored < n && ctx.Err() == nil; stored++ {
		switch status, err := request(c); {
		case err != nil:
			return err
		case status < http.StatusBadRequest:
		case status < http.StatusInternalServerError && stored > 0:
			log.Printf("stored %d of %d, and then got status %d: %.200s", stored, n, status, bytes.TrimSpace(c.reply.Bytes()))
			return nil
		default:
			return fmt.Errorf("prepare: status %d: %.300s", status, c.reply.Bytes())
		}
	}
	return ctx.Err()
}

func creating(hash, attributes string) attacker {
	return attacker{request: func(c *conn) (int, error) {
		return c.exchange(http.MethodPost, c.users, c.token, newUser(newEmail(), hash, attributes))
	}}
}

// createWithHugeAttributes sends 44,000 values in half of its creates. The others have 1,900, so that a limit on one
// user's values does not end the abuse.
func createWithHugeAttributes(context.Context, tenantPair) ([]attacker, error) {
	withValues := func(n int) attacker {
		ids := make([]string, n)
		for i := range ids {
			ids[i] = strconv.Itoa(i)
		}
		return creating(passwordHash, `{"ids":[`+strings.Join(ids, ",")+`]}`)
	}
	return slices.Concat(times(40, withValues(44_000)), times(40, withValues(1_900))), nil
}

func floodWithRightPassword(ctx context.Context, p tenantPair) ([]attacker, error) {
	users, err := openAccounts(ctx, p.noisy, 1)
	if err != nil {
		return nil, err
	}
	return times(300, loggingIn(users[0].email, accountPassword)), nil
}

// guessAtCostlyHash uses the highest cost that a create accepts.
func guessAtCostlyHash(ctx context.Context, p tenantPair) ([]attacker, error) {
	encode := base64.RawStdEncoding.EncodeToString
	email, hash := newEmail(), "$argon2id$v=19$m=262144,t=4,p=1$"+encode(noise(16))+"$"+encode(noise(32))
	err := store(ctx, p.noisy, 1, func(c *conn) (int, error) {
		return c.exchange(http.MethodPost, c.users, c.token, newUser(email, hash, "{}"))
	})
	return times(4, loggingIn(email, "a wrong guess")), err
}

func stallLargePages(ctx context.Context, p tenantPair) ([]attacker, error) {
	err := store(ctx, p.noisy, 1000, creating(passwordHash, `{"notes":"`+strings.Repeat("x", 7500)+`"}`).request)
	return times(90, stalling(p.noisy.usersPath()+"?limit=1000", p.noisy.tokenHeader())), err
}

func stallDownloads(ctx context.Context, p tenantPair) (attackers []attacker, _ error) {
	const multipart = "Content-Type: multipart/form-data; boundary=file-boundary\r\n"
	upload := fmt.Appendf(nil, "--file-boundary\r\nContent-Disposition: form-data; name=scan; filename=scan.pdf\r\n\r\n"+
		"%%PDF-1.4\n%s\r\n--file-boundary--\r\n", noise(9<<20))
	users, err := openAccounts(ctx, p.noisy, 8)
	if err != nil {
		return nil, err
	}
	for _, u := range users {
		uploading := sending(http.MethodPost, "/api/profile/upload-doc", u.authorization+multipart, upload)
		if err := store(ctx, p.noisy, 1, uploading.request); err != nil {
			return nil, err
		}
		attackers = append(attackers, stalling(downloadPath, u.authorization))
	}
	return attackers, nil
}

func openSessions(ctx context.Context, p tenantPair) ([]attacker, error) {
	users, err := openAccounts(ctx, p.noisy, 1)
	if err != nil {
		return nil, err
	}
	token := strings.TrimSpace(strings.TrimPrefix(users[0].authorization, "Authorization: Bearer"))
	body := fmt.Appendf(nil, `{"idToken":%q}`, token)
	return times(connections, sending(http.MethodPost, "/api/auth/session", "", body)), nil
}

// giveUnaskedGrants gives a user 800 grants. While the partner erases that user, it goes on with another.
func giveUnaskedGrants(ctx context.Context, p tenantPair) ([]attacker, error) {
	users, err := openAccounts(ctx, p.noisy, 3)
	if err != nil {
		return nil, err
	}
	giver, erased, other := users[0], users[1], users[2]
	granting := func(grantee account) attacker {
		return attacker{request: func(c *conn) (int, error) {
			status, err := c.exchange(http.MethodPost, "/account/org", giver.authorization, []byte(`{"name":"Unasked"}`))
			if err != nil || status >= http.StatusBadRequest {
				return status, err
			}
			var opened struct{ UID string }
			if err := json.Unmarshal(c.reply.Bytes(), &opened); err != nil {
				return status, err
			}
			headers := giver.authorization + "X-Account-Id: " + opened.UID + "\r\n"
			return c.exchange(http.MethodPost, "/account/access/"+grantee.uid, headers, []byte(`{"role":"member"}`))
		}}
	}
	erasing := sending(http.MethodDelete, p.noisy.usersPath()+"/"+erased.uid, p.noisy.tokenHeader(), nil)
	erasing.pause = time.Hour
	return append(times(connections, granting(other)), erasing), store(ctx, p.noisy, 800, granting(erased).request)
}

func logInWithLargeRecords(ctx context.Context, p tenantPair) (attackers []attacker, _ error) {
	record := fmt.Appendf(nil, `{"text":%q}`, strings.Repeat("x", 500_000))
	users, err := openAccounts(ctx, p.noisy, 8)
	if err != nil {
		return nil, err
	}
	for _, u := range users {
		adding := sending(http.MethodPost, p.noisy.usersPath()+"/"+u.uid+"/records/notes", p.noisy.tokenHeader(), record)
		if err := store(ctx, p.noisy, 64, adding.request); err != nil {
			return nil, err
		}
		attackers = append(attackers, loggingIn(u.email, accountPassword))
	}
	return attackers, nil
}

// guessAtQuietUsers aims at few enough users to reach the limit for each before that for its own address.
func guessAtQuietUsers(_ context.Context, p tenantPair) (attackers []attacker, _ error) {
	for _, u := range p.quietUsers.accounts[:connections/2] {
		attackers = append(attackers, sending(http.MethodPost, authPath+"login",
			"X-Client-Id: "+p.quiet.clientID+"\r\n", loginBody(u.email, "a wrong guess")))
	}
	return attackers, nil
}

// leaveConsoleOpen gives the quiet tenant a rate limit that just fits its own requests, and a tab on its event feed.
// The tab polls often, so that a few seconds stand for the limit's minute.
func leaveConsoleOpen(ctx context.Context, p tenantPair) ([]attacker, error) {
	const spare = 5
	limit := int((quietWarmUp+p.duration).Seconds()*(getsPerSecond+listsPerSecond+patchesPerSecond)) + spare
	set := p.server.command(ctx, "clients", "set", p.quiet.clientID, "--partner-requests-per-minute", strconv.Itoa(limit))
	if output, err := set.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("rollbook clients set: %w\n%s", err, output)
	}

	c, err := p.quiet.dial(ctx)
	if err != nil {
		return nil, err
	}
	defer c.close()
	form := url.Values{"clientId": {p.quiet.clientID}, "key": {p.quiet.secret}}.Encode()
	response, err := c.start(http.MethodPost, "/console", "Content-Type: application/x-www-form-urlencoded\r\n", []byte(form))
	if err != nil {
		return nil, err
	}
	defer func() { _ = response.Body.Close() }()
	cookie, _, found := strings.Cut(response.Header.Get("Set-Cookie"), ";")
	if !found {
		return nil, fmt.Errorf("sign in to the console: status %d", response.StatusCode)
	}
	tab := sending(http.MethodGet, response.Header.Get("Location")+"/events", "Cookie: "+cookie+"\r\n", nil)
	tab.pause = 100 * time.Millisecond
	return []attacker{tab}, nil
}
