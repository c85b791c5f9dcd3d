package importfile

import (
	"strconv"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/password"
)

// withCell is a table of one user, who has one more cell.
func withCell(column, cell string) string {
	return "email," + column + "\nada@example.com,\"" + strings.ReplaceAll(cell, `"`, `""`) + `"`
}

func TestNoHashOrMarkBecomesAPassword(t *testing.T) {
	random := strings.Repeat("aB3xZ", 8)
	named := []string{
		"!", "*", "x", "!" + random, "!" + bcryptHash, "*LK*", "[REDACTED]", "xxxxxxxx", "false", "SSO", "$S$D" + random,
		"U$S$D" + random, "$unknown$1$" + random, "{MD4}" + random, "{SASL}ada@example.com", "sha1$salt$" + random, bcryptHash[:40],
		"1.23457E+11", "LOGIN_DISABLED", "OAUTH_USER", "google-oauth2", "__no_password__", "not cached", "[object Object]",
		"System.Byte[]", "System.Security.SecureString", "[BLOB - 60 B]", "<Binary data>", "#REF!", "#NAME?",
	}
	bare := []string{
		strings.Repeat("5f", 8), strings.Repeat("5F", 20), "*" + strings.Repeat("5F", 20), strings.Repeat("5f", 16) + ":salt",
		"X03MO1qnZdYdgyfeuILPmQ==", random[:27], "abJnggxhB/yWI",
	}
	for _, column := range []string{"password", "PASSWORD [Required]", "user_pass", "userPassword"} {
		for _, cell := range append(bare, named...) {
			if row := mustRead(t, withCell(column, cell), Flags{})[0]; row.User.Password != "" || row.User.Attributes != nil {
				t.Errorf("%q under %q gives %s", cell, column, describe(t, row))
			}
		}
	}
	saysClear := Flags{Column: map[string]string{"password": "password"}}
	for _, cell := range named {
		if row := mustRead(t, withCell("password", cell), saysClear)[0]; row.User.Password != "" {
			t.Errorf("%q became a password", cell)
		}
	}
	for _, cell := range bare {
		if row := mustRead(t, withCell("password", cell), saysClear)[0]; row.User.Password != cell {
			t.Errorf("%q, said to be clear text, gives %s", cell, describe(t, row))
		}
	}
}

func TestWeakPasswordsAreNoMarks(t *testing.T) {
	for _, cell := range []string{"password", "login", "userpass", "google123", "nothing", "[a9!x]", "#Ref1"} {
		if row := mustRead(t, withCell("password", cell), Flags{})[0]; row.User.Password != cell {
			t.Errorf("%q gives %s", cell, describe(t, row))
		}
	}
}

func TestAPasswordColumnIsReadAsAWhole(t *testing.T) {
	const mixed = "email,password\nada@example.com,open sesame\nbo@example.com," + bcryptHash
	bo := `{"email":"bo@example.com",` + hashed + "}"
	checkReadings(t, []reading{
		{name: "clear", text: "email,password\nada@example.com,!Pa$$w0rd\nbo@example.com,abJnggxhB/yWI",
			rows:  []string{ada(`"password":"!Pa$$w0rd"`), `{"email":"bo@example.com","password":"abJnggxhB/yWI"}`},
			notes: []string{`Passwords: "password" is read as clear text, because`}},
		{name: "a hash further down", text: mixed, rows: []string{"2: --column 'password=password'", bo},
			notes: []string{`Passwords: "password" is read as hashes`}},
		{name: "said to be clear", text: mixed, flags: Flags{Column: map[string]string{"password": "password"}},
			rows: []string{ada(`"password":"open sesame"`), bo}},
		{name: "beside a salt", text: "email,password,salt\nada@example.com,short,sea", rows: []string{"2: looks like a hash"}},
		{name: "marked as clear", text: withCell("password", "{noop}open sesame"), rows: []string{ada(`"password":"open sesame"`)}},
		{name: "none", text: "email\n", notes: []string{"Passwords: no column"}},
		{name: "under an unknown name", text: ada(`"local":{"password":"open sesame"}`), rows: []string{ada(`"attributes":{"local":{}}`)},
			notes: []string{"line 1 lost a password", `Passwords: "local.password" is left out`, "--column 'local.password=password'"}},
		{name: "inside an object", text: ada(`"services":{"password":{"bcrypt":"` + bcryptHash + `"}}`),
			rows: []string{ada(`"attributes":{"services":{}}`)}, notes: []string{"--column 'services.password.bcrypt=passwordHash'"}},
		{name: "never an attribute", text: mixed, flags: Flags{Column: map[string]string{"password": "attribute"}}, refusal: "cannot keep"},
	})
}

// The key is RFC 7914's answer for PBKDF2-HMAC-SHA-256, cut to 32 bytes.
func TestAHashInThreeColumns(t *testing.T) {
	row := mustRead(t, "email,password_hash,salt,password_algorithm\nada@example.com,"+
		`55ac046e56e3089fec1691c22544b605f94185216dde0465e68b9d57c20dacbc,salt,"$pbkdf2-sha256$i=1,l=32$"`, Flags{})[0]
	if matches, err := password.NewHasher().Verify(t.Context(), user.Password("passwd"), row.User.PasswordHash); !matches {
		t.Errorf("%s does not verify: %v", describe(t, row), err)
	}
}

func TestNoSecretBecomesAnAttribute(t *testing.T) {
	for _, name := range []string{
		"Password (old)", "OLD PASSWORD 2", "confirm-password", "Passwort alt", "unicodePwd", "wifi_pass", "PIN", "password_salt", "ntHash",
		"remember_token", "SecurityStamp", "two_factor_recovery_codes", "otp_backup_codes", "TOTP", "MFASeed", "Client Secret", "apiKey",
		"activation", "user_actkey", "otep", "Invite link",
	} {
		key := strconv.Quote(name)
		for _, text := range []string{
			withCell(name, "sesame"), withCell("data", `{"a":[{`+key+`:"sesame"}]}`), ada(`"a":[{"b":{` + key + `:["sesame"]}}]`),
			ada(`"attributes":{` + key + `:"sesame"}`), ada(`"meta":[{"key":` + key + `,"value":"sesame"}]`),
		} {
			if row := mustRead(t, text, Flags{})[0]; row.Err != nil || strings.Contains(describe(t, row), "sesame") {
				t.Errorf("%s gives %s", text, describe(t, row))
			}
		}
	}
	for _, cell := range []string{"eyJhbGciOiJIUzI1NiJ9.e30.c2ln", "-----BEGIN RSA PRIVATE KEY-----", "imap://ada:sesame@example.com"} {
		if row := mustRead(t, withCell("note", cell), Flags{})[0]; row.Err != nil || row.User.Attributes != nil {
			t.Errorf("%s gives %s", cell, describe(t, row))
		}
	}
	for _, name := range []string{"Passport", "Secretary", "hashtags", "shipping", "Compass", "footprint"} {
		if row := mustRead(t, withCell(name, "sesame"), Flags{})[0]; row.User.Attributes[name] != "sesame" {
			t.Errorf("%s gives %s", name, describe(t, row))
		}
	}
}

func TestWhoIsBlocked(t *testing.T) {
	const past, future = "2020-01-02 03:04:05+00", "2999-01-02 03:04:05.0000000 +00:00"
	for blocked, cells := range map[bool][][2]string{
		true: {
			{"Active?", "No"}, {"is_banned", "t"}, {"deleted_at", past}, {"locked_at", past}, {"Suspended (Y/N)", "Y"},
			{"LockoutEnd", future}, {"suspended_till", future}, {"banned_until", "infinity"}, {"Termination Date", past},
			{"Employee Status", "Terminated"}, {"Status [READ ONLY]", "Suspended"}, {"state", "disabled"}, {"active", "inactive"},
			{"accountExpires", "132223104000000000"}, {"pwdAccountLockedTime", "000001010000Z"}, {"nsAccountLock", "TRUE"},
			{"IsFrozen", "true"}, {"prohibit_login", "t"}, {"delete_at", "1700000000000"}, {"Date Terminated", past},
			{"Offboarded", "yes"}, {"lock_expires", future},
		},
		false: {
			{"active", "1"}, {"active", ""}, {"banned", "no"}, {"deleted_at", "NULL"}, {"banned_until", past}, {"End Date", future},
			{"LockoutEnabled", "True"}, {"status", "ACTIVE"}, {"State", "OK"}, {"Marital status", "single"},
			{"accountExpires", "9223372036854775807"}, {"accountExpires", "0"}, {"userAccountControl", "512"},
			{"delete_at", "0"}, {"block", "0"}, {"Block", "C"}, {"Last active", past}, {"notifications", "disabled"},
			{"ban_count", "1"}, {"deleted_by", "NULL"}, {"ban_time", "0000-00-00 00:00:00"},
		},
	} {
		for _, c := range cells {
			if row := mustRead(t, withCell(c[0], c[1]), Flags{})[0]; row.Err != nil || row.User.Disabled != blocked {
				t.Errorf("%q gives %s", c, describe(t, row))
			}
		}
	}

	const onLeave = "email,Status\nbo@example.com,Active\nada@example.com,On leave"
	active := `{"email":"bo@example.com","attributes":{"Status":"Active"}}`
	checkReadings(t, []reading{
		{name: "unknown", text: onLeave, refusal: "--status 'On leave=active' or --status 'On leave=blocked'"},
		{name: "told", text: onLeave, flags: Flags{Status: map[string]string{"on leave": "blocked"}},
			rows: []string{active, ada(`"disabled":true,"attributes":{"Status":"On leave"}`)}},
		{name: "no status", text: onLeave, flags: Flags{Column: map[string]string{"status": "attribute"}},
			rows: []string{active, ada(`"attributes":{"Status":"On leave"}`)}},
		{name: "a number", text: withCell("status", "1"), refusal: "not understood"},
		{name: "an active ban", text: withCell("banned", "active"), refusal: "not understood"},
		{name: "a state among statuses", text: "email,state\nbo@example.com,enabled\nada@example.com,declined", refusal: `["declined"]`},
		{name: "ticks", text: "email,active\nada@example.com,\nbo@example.com,x", rows: []string{ada(`"disabled":true`), only("bo")}},
		{name: "every column counts", text: "email,disabled,banned\nada@example.com,no,yes", rows: []string{ada(`"disabled":true`)}},
		{name: "nested", text: ada(`"flags":{"banned":true}`), rows: []string{ada(`"disabled":true,"attributes":{"flags":{}}`)}},
		{name: "perhaps a status", text: withCell("Staff status", "suspended"), refusal: "--column 'Staff status=status'"},
		{name: "perhaps a flag", text: withCell("was_banned", "yes"), refusal: "seems to shut out the user on line 2"},
		{name: "perhaps a time", text: withCell("Deactivation timestamp", past), refusal: "seems to shut out"},
		{name: "perhaps an ambiguous date", text: withCell("Offboarding day", "03/04/2020"), refusal: "seems to shut out"},
		{name: "perhaps a verb", text: withCell("block", "1"), refusal: "--column 'block=disabled'"},
		{name: "perhaps a flag that allows", text: withCell("Still active", "no"), refusal: "--column 'Still active=enabled'"},
		{name: "perhaps the status of a ban", text: withCell("ban_status", "yes"), refusal: "--column 'ban_status=disabled'"},
		{name: "perhaps the account", text: withCell("Suspended account", "yes"), refusal: "seems to shut out"},
		{name: "perhaps a role", text: withCell("role", "Banned"), refusal: "--column 'role=status'"},
		{name: "in metadata", text: ada(`"metadata":{"banned":true}`), refusal: "--column 'metadata.banned=disabled'"},
		{name: "in metadata, told", text: ada(`"metadata":{"banned":true}`),
			flags: Flags{Column: map[string]string{"metadata.banned": "disabled"}},
			rows:  []string{ada(`"disabled":true,"attributes":{"metadata":{}}`)}},
		{name: "in metadata, kept", text: ada(`"metadata":{"banned":true}`),
			flags: Flags{Column: map[string]string{"metadata.banned": "attribute"}},
			rows:  []string{ada(`"attributes":{"metadata":{"banned":true}}`)}},
		{name: "an object", text: ada(`"status":{"name":"gone"}`), refusal: `--status '{"name":"gone"}=active'`},
		{name: "another thing's status", text: withCell("plan_status", "suspended"), rows: []string{ada(`"attributes":{"plan_status":"suspended"}`)}},
		{name: "verified at a time", text: withCell("email_verified_at", past), rows: []string{ada(`"emailVerified":true`)}},
	})
}
