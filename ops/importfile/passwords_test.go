package importfile

import (
	"encoding/base64"
	"fmt"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/password"
)

func keycloakWith(secret, data string) string {
	return fmt.Sprintf(`{"id":"k1","credentials":[{"type":"password","secretData":%q,"credentialData":%q}]}`, secret, data)
}

// The PBKDF2 answers are from RFC 6070 and RFC 7914, and the argon2 one from the tests of its reference implementation.
func TestHashesVerifyAfterReading(t *testing.T) {
	const (
		sha1Key   = "SwB5AbdlSJq+rUnZJvch0GWkKcE="
		sha256Key = "VawEblbjCJ/sFpHCJUS2BflBhSFt3gRl5oudV8INrLxJypzM8Xm2RZkWZLOdd+8xfHG4RbHjC9UJESBB06GXgw=="
		argon2Key = "nf65EOgLrQMR/uIPnA4rEsF5h7TKyQwu9U1bMCHGi/4"
	)
	urlSafe := strings.NewReplacer("+", "-", "/", "_")
	for name, c := range map[string]struct {
		text     string
		flags    Flags
		password user.Password
	}{
		"Firebase CSV":    {firebaseRow("u1,,false," + firebaseHash + "," + firebaseSalt + ",,"), firebaseFlags, "user1password"},
		"Firebase JSON":   {urlSafe.Replace(`{"localId":"u1","passwordHash":"` + firebaseHash + `","salt":"` + firebaseSalt + `"}`), firebaseFlags, "user1password"},
		"Firebase bcrypt": {`{"localId":"u1","passwordHash":"` + base64.StdEncoding.EncodeToString([]byte(bcryptHash)) + `"}`, Flags{}, "U*U"},
		"Keycloak PBKDF2": {keycloakWith(`{"value":"`+sha256Key+`","salt":"c2FsdA=="}`, `{"algorithm":"pbkdf2-sha256","hashIterations":1}`), Flags{}, "passwd"},
		"Keycloak 7": {`{"id":"k1","credentials":[{"type":"password","hashedSaltedValue":"` + sha1Key + `","salt":"c2FsdA==",` +
			`"hashIterations":4096,"algorithm":"pbkdf2"}]}`, Flags{}, "password"},
		"Keycloak argon2": {keycloakWith(`{"value":"`+argon2Key+`=","salt":"c29tZXNhbHQ="}`, `{"algorithm":"argon2","hashIterations":2,`+
			`"additionalParameters":{"hashLength":["32"],"memory":["256"],"type":["id"],"version":["1.3"],"parallelism":["1"]}}`), Flags{}, "password"},
		"Auth0 custom": {`[{"email":"ada@example.com","custom_password_hash":{"algorithm":"argon2",` +
			`"hash":{"value":"$argon2id$v=19$m=256,t=2,p=1$c29tZXNhbHQ$` + argon2Key + `"}}}]`, Flags{}, "password"},
		"Django": {"email,password\nada@example.com,pbkdf2_sha1$4096$salt$" + sha1Key, Flags{}, "password"},
	} {
		row := mustRead(t, c.text, c.flags)[0]
		if matches, err := password.NewHasher().Verify(t.Context(), c.password, row.User.PasswordHash); !matches || err != nil {
			t.Errorf("%s: %s does not verify: %v", name, describe(t, row), err)
		}
	}
}

func TestAuth0Passwords(t *testing.T) {
	line := func(oid, name, hash string) string {
		return fmt.Sprintf(`{"_ID":{"$oid":%q},"email":"%s@example.com","passwordHash":%q}`+"\n", oid, name, hash)
	}
	with := func(text string) Flags { return Flags{Passwords: fileWith(t, text)} }
	hashes := with(line("b2", "bo", bcryptHash) + line("a1", "ada", bcryptHash) + line("c3", "bo", "$2a$06"+bcryptHash[6:]))
	long := strings.Repeat("a", 64)
	ada := `{"uid":"auth0|a1","email":"ada@example.com","passwordHash":"` + bcryptHash + `"}`
	checkReadings(t, []reading{
		{name: "by id", text: `{"user_id":"auth0|a1","email":"ada@example.com"}`, flags: hashes, rows: []string{ada}},
		{name: "other spellings", text: `{"Id":"auth0|a1","Email":"ada@example.com"}`, flags: hashes, rows: []string{ada}},
		{name: "CSV", text: "user_id,email\n\"'auth0|a1\",\"'ada@example.com\"\n", flags: hashes, rows: []string{ada}, format: "Auth0 CSV"},
		{name: "by email", text: `{"email":"ADA@example.com"}`, flags: hashes, rows: []string{`{"email":"ADA@example.com","passwordHash":"` + bcryptHash + `"}`}},
		{name: "a long entry", text: only(long), flags: with(line("a1", long, bcryptHash)),
			rows: []string{`{"email":"` + long + `@example.com","passwordHash":"` + bcryptHash + `"}`}},
		{name: "email twice", text: only("bo"), flags: hashes, rows: []string{"1: two different hashes"}},
		{name: "a namesake gets none", text: `{"user_id":"auth0|z9","email":"ada@example.com"}` + "\n" + `{"user_id":"github|a1","email":"ada@example.com"}`,
			flags: hashes, rows: []string{`{"uid":"auth0|z9","email":"ada@example.com"}`, `{"uid":"github|a1","email":"ada@example.com"}`},
			notes: []string{"line 1 lost a password: --passwords has no hash"}},
		{name: "hashes alone", text: line("a1", "ada", bcryptHash), rows: []string{ada}},
		{name: "broken line", text: only("ada"), flags: with(line("a1", "ada", bcryptHash) + "{oops}\n"), refusal: "line 2: not valid JSON"},
		{name: "wrong file", text: only("ada"), flags: with(only("ada")), refusal: "no line has a passwordHash"},
		{name: "another format", text: firebaseJSON, flags: hashes, refusal: "--passwords is for an export from Auth0"},
	})

	const count = 500 // enough for many to share a bucket
	var users, many strings.Builder
	hashOf := func(i int) string { return fmt.Sprintf("%s%03d%s", bcryptHash[:7], i, bcryptHash[10:]) }
	for i := range count {
		fmt.Fprintf(&users, "{\"user_id\":\"auth0|%d\"}\n", i)
		many.WriteString(line(fmt.Sprint(count-1-i), "ada", hashOf(count-1-i)))
	}
	rows := mustRead(t, users.String(), with(many.String()))
	for i := range count {
		if rows[i].User.PasswordHash != hashOf(i) {
			t.Fatalf("user %d is %s", i, describe(t, rows[i]))
		}
	}
}
