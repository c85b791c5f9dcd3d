package importfile

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/ops/importfile/internal/records"
)

const (
	auth0Lines = `{"user_id":"auth0|a1","email":"ada@example.com","email_verified":true,"given_name":"Ada","family_name":"Quill","name":"Ada Q",` +
		`"blocked":true,"created_at":"2021-03-05T16:35:16.775Z","user_metadata":{"zip":"01067"},"app_metadata":{"n":750727362669608961}}` + "\n"

	keycloakRealm = `{
  "id" : "r1", "realm" : "club",
  "roles" : { "realm" : [ { "id" : "x", "name" : "users" } ] },
  "users" : [ {
    "id" : "k1", "createdTimestamp" : 1693887631918, "username" : "ada_q", "enabled" : false, "totp" : false, "emailVerified" : true,
    "email" : "ada@example.com", "attributes" : { "locale" : [ "de" ], "zip" : [ "01067" ], "teams" : [ "a", "b" ] },
    "credentials" : [ { "type" : "otp", "secretData" : "{\"value\":\"abc\"}" }, { "type" : "Password", "value" : "open sesame" } ],
    "requiredActions" : [ ], "realmRoles" : [ "coach" ], "notBefore" : 0
  }, {
    "id" : "k2", "username" : "bo@example.com", "enabled" : true
  } ],
  "clients" : [ { "id" : "c1", "secret" : "abc" } ]
}`

	mongoLines = `{"_id":{"$oid":"5f7c8ec7c33c6c004bbafe82"},"uid":"m1","email":"ada@example.com","role":"admin","dob":{"$date":{"$numberLong":"-86400000"}},` +
		`"gender":"female","bio":"Rows.","onboardingCompleted":true,"preferences":{"language":"de","notificationsEnabled":false,"font":"big"},` +
		`"passwordHash":"` + bcryptHash + `","password":"old","createdAt":{"$date":"2020-10-06T15:35:35.5Z"},"visits":[{"$numberLong":"750727362669608961"}]}
{"_id":{"$oid":"5f7c8ec7c33c6c004bbafe83"},"email":"bo@example.com","password":"open sesame","phone":null,"auth":{"refreshToken":"abc","by":"mail"}}
`
)

func TestOtherSystemsJSON(t *testing.T) {
	checkReadings(t, []reading{
		{name: "Auth0", text: auth0Lines, format: "Auth0 JSON", notes: []string{"for --passwords"}, rows: []string{
			`{"uid":"auth0|a1","email":"ada@example.com","emailVerified":true,"disabled":true,"displayName":"Ada Q","createdAt":"2021-03-05T16:35:16.775Z",
			  "personalInfo":{"firstName":"Ada","lastName":"Quill"},"attributes":{"user_metadata":{"zip":"01067"},"app_metadata":{"n":750727362669608961}}}`,
		}},
		{name: "Auth0 with MD5", text: `[{"email":"ada@example.com","custom_password_hash":{"algorithm":"md5","hash":{"value":"00"}}}]`,
			rows: []string{`1: must have the algorithm bcrypt, argon2 or pbkdf2, not "md5"; --drop-bad-hashes`}},
		{name: "Keycloak", text: keycloakRealm, format: "Keycloak JSON", notes: []string{`line 4: a credential of the type "otp"`}, rows: []string{
			`{"uid":"k1","email":"ada@example.com","emailVerified":true,"disabled":true,"username":"ada_q","locale":"de","password":"open sesame",
			  "createdAt":"2023-09-05T04:20:31.918Z","attributes":{"zip":"01067","teams":["a","b"],"realmRoles":["coach"]}}`,
			`{"uid":"k2","email":"bo@example.com"}`,
		}},
		{name: "Keycloak without users", text: `{"id":"r1","realm":"club","enabled":true}`, refusal: "use kc.sh export"},
		{name: "mongoexport", text: mongoLines, format: "mongoexport JSON", notes: []string{`line 2: "auth.refreshToken" was left out`}, rows: []string{
			`{"uid":"m1","email":"ada@example.com","passwordHash":"` + bcryptHash + `","createdAt":"2020-10-06T15:35:35.5Z","onboarded":true,
			  "personalInfo":{"gender":"FEMALE","birthDate":"1969-12-31"},"about":{"bio":"Rows."},"preferences":{"language":"de","notificationsOff":true},
			  "attributes":{"_id":"5f7c8ec7c33c6c004bbafe82","role":"admin","preferences":{"font":"big"},"visits":[750727362669608961]}}`,
			`{"uid":"5f7c8ec7c33c6c004bbafe83","email":"bo@example.com","password":"open sesame","attributes":{"auth":{"by":"mail"}}}`,
		}},
		{name: "a user who has users", text: `{"email":"ada@example.com","users":[{"email":"bo@example.com"}]}`,
			rows: []string{`{"email":"ada@example.com","attributes":{"users":[{"email":"bo@example.com"}]}}`}},
		{name: "a user whose users come first", text: `{"users":[],"email":"ada@example.com"}` + "\n" + only("bo"),
			rows: []string{"1: has a user's own keys too", only("bo")}},
	})
}

func TestABadObjectFailsAlone(t *testing.T) {
	for object, fault := range map[string]string{
		`{"email":"x@example.com",}`:                               "not valid JSON",
		`{"email":"x@example.com","email":"y@example.com"}`:        "duplicate",
		`{"email":"x@example.com","name":"\ud800"}`:                "not valid JSON",
		`{"email":"x@exam`:                                         "in string",
		`{"email":"x@example.com"`:                                 "not valid JSON",
		`{"email":"x@example.com","a":[1}`:                         "invalid character '}'",
		`{"email":["x@example.com"]}`:                              "email must be text",
		`"x@example.com"`:                                          "not a JSON object",
		`{"a":` + strings.Repeat("[", 500):                         "nested too deeply",
		`{"a":"` + strings.Repeat("x", records.MaxBytes) + `"}`:    "longer than 4096 KiB",
		"{\n  \"name\": \"x,\n  \"boss\":\n  " + only("x") + "\n}": "lines 2 to 6 were skipped",
	} {
		want := []string{only("ada"), "2: " + fault, only("bo")}
		t.Run("lines "+fault, reading{text: only("ada") + "\n" + object + "\n" + only("bo"), rows: want}.check)
		t.Run("array "+fault, reading{text: `{"users":[` + only("ada") + ",\n" + object + ",\n" + only("bo") + "]}", rows: want}.check)
	}
}

func TestAFileThatIsCutShortSaysSo(t *testing.T) {
	whole := `{"users":[` + only("ada") + "," + only("bo") + "]}"
	for end := strings.Index(whole, ","); end < len(whole); end++ {
		rows := mustRead(t, whole[:end], Flags{})
		if last := rows[len(rows)-1]; !matches(t, rows[0], only("ada")) || last.Err == nil {
			t.Errorf("%s gives\n%s", whole[:end], describe(t, rows...))
		}
	}
}

func TestAWrapperMayBeLargerThanARow(t *testing.T) {
	roles := "[" + strings.Repeat(`"`+strings.Repeat("r", 1000)+`",`, 2*records.MaxBytes/1000) + "0]"
	checkReadings(t, []reading{
		{name: "wrapper", text: `{"roles":` + roles + `,"users":[` + only("ada") + `],"more":` + roles + "}", rows: []string{only("ada")}},
		{name: "user", text: `[{"roles":` + roles + "}," + only("ada") + "]", rows: []string{"1: longer than 4096 KiB", only("ada")}},
		{name: "one string", text: `{"a":"` + strings.Repeat("x", 2*records.MaxBytes) + "\"}\n" + only("ada"),
			rows: []string{"1: longer than 4096 KiB", only("ada")}},
	})
}

func TestABrokenUserOnASharedLineSaysWhatWasSkipped(t *testing.T) {
	reading{
		text: "[" + only("ada") + `,{"email":x},` + only("bo") + "]",
		rows: []string{only("ada"), "1: the rest of the line was skipped"},
	}.check(t)
}
