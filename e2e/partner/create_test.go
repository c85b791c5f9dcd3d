package partner

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// withField returns a valid create in which one field has other JSON, or is left out if that is empty.
func withField(name, value string) string {
	fields := api.Parse(kit.NewUser(kit.NewEmail())).(map[string]any)
	if name == "password" {
		delete(fields, "passwordHash")
	}
	if fields[name] = json.RawMessage(value); value == "" {
		delete(fields, name)
	}
	return api.JSON(fields)
}

func badField(name, value string) kit.Refusal {
	return kit.Bad(name+"="+value, withField(name, value), name)
}

func TestCreateRefusals(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Refuses(tn.Client, "POST", "/users",
		kit.Bad("no body", ``, "body"),
		kit.Bad("cut short", `{"email":`, "body"),
		kit.Bad("array", `[]`, "body"),
		kit.Bad("null", `null`, "body"),
		kit.Bad("two values", kit.NewUser(kit.NewEmail())+`{}`, "body"),
		kit.Bad("every missing field at once", `{}`, "email", "firstName", "lastName"),
		kit.Bad("both passwords", kit.NewUser(kit.NewEmail(), `"password":"long enough"`)),
		badField("email", ``), badField("email", `null`), badField("email", `7`), badField("email", `"ada"`),
		badField("email", `"ada@localhost"`), badField("email", `"Ada <ada@example.com>"`), badField("email", `"a b@example.com"`),
		badField("password", `"12345"`), badField("password", `"ééééé"`), badField("password", `123456`),
		badField("passwordHash", `"plain text"`), badField("passwordHash", `"$2a$04$short"`),
		badField("passwordHash", api.JSON(strings.Replace(kit.BcryptHash, "$04$", "$31$", 1))),
		badField("passwordHash", `"$argon2id$v=19$m=4194304,t=2,p=1$c2FsdHNhbHRzYWx0$aGFzaGhhc2hoYXNoaGFzaGhhc2hoYXNoaGFzaGhhc2g"`),
		badField("firstName", ``), badField("firstName", `"A"`), badField("firstName", `" A "`),
		badField("lastName", ``), badField("lastName", `false`),
		badField("gender", `"ROBOT"`), badField("activityLevel", `"EXTREME"`), badField("fitnessLevel", `1`),
		badField("birthDate", `"2023-02-29"`), badField("birthDate", `"09/03/1950"`),
		badField("height", `"170"`), badField("height", `-1`), badField("weight", `1e400`),
		badField("externalId", `" "`), badField("externalId", `7`), badField("invite", `true`),
		badField("attributes", `[]`), badField("attributes", `"a"`),
		badField("userId", `"mine"`), badField("name", `"Ada"`), badField("Email", `"a@example.com"`),
		badField("emailVerified", `true`), badField("cms", `{"status":"active","role":"admin"}`),
	)
}

func TestCreateTakesBothEnumLists(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	patched := tn.Create(kit.NewEmail())
	for field, values := range map[string][]string{
		"gender":        {"MALE", "FEMALE", "OTHER", "UNSPECIFIED", "NON_BINARY", "UNDEFINED"},
		"activityLevel": {"NOT_ACTIVE", "LOW", "MEDIUM", "MODERATE", "HIGH"},
		"fitnessLevel":  {"BEGINNER", "INTERMEDIATE", "ADVANCED"},
	} {
		for _, value := range values {
			tn.Post("/users", withField(field, api.JSON(value))).Want(200).Has("user.personalInfo."+field, api.JSON(value))
			tn.Patch(patched, fmt.Sprintf(`{"personalInfo":{%q:%q}}`, field, strings.ToLower(value))).Want(200)
			tn.Get(patched).Want(200).Has("user.personalInfo."+field, api.JSON(value))
		}
	}
}

func TestCreateTakesLongPasswordsAndForeignHashes(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	const saltAndHash = "$c2FsdHNhbHRzYWx0$aGFzaGhhc2hoYXNoaGFzaGhhc2hoYXNoaGFzaGhhc2g"
	for _, body := range []string{
		withField("password", api.JSON(strings.Repeat("é", 37))),
		withField("passwordHash", `"$argon2id$v=19$m=19456,t=2,p=1`+saltAndHash+`"`),
		withField("passwordHash", `"$argon2i$v=19$m=4096,t=3,p=1`+saltAndHash+`"`),
		withField("passwordHash", `"$pbkdf2-sha256$i=10000,l=32`+saltAndHash+`"`),
	} {
		tn.Post("/users", body).Want(200).Has("user.attributes", `{}`)
	}
}
