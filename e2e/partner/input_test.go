package partner

import (
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func asUTF16(text string) string {
	encoded := []byte{0xFF, 0xFE}
	for _, unit := range utf16.Encode([]rune(text)) {
		encoded = append(encoded, byte(unit), byte(unit>>8))
	}
	return string(encoded)
}

func TestRequestsAsToolsSendThem(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for _, contentType := range []string{"application/json; charset=UTF-8", "application/x-www-form-urlencoded", "text/plain", ""} {
		tn.With("Content-Type", contentType).Post("/users", kit.NewUser(kit.NewEmail())).Want(200)
	}
	user := "/users/" + tn.Post("/users/", "\uFEFF"+kit.NewUser(kit.NewEmail())+"\r\n").Want(200).Text("uid")
	tn.With("Content-Type", "application/merge-patch+json").Patch(user+"/", `{"locale":"EN"}`).Want(200)
	tn.Get(user+"/?_=1").Want(200).Has("user.locale", `"en"`)
	tn.Delete(user+"/", "\uFEFF"+`{"deleteUserData":false}`).Want(200).Has("deletedUserData", "false")

	tn.Post("/users", kit.NewUser(kit.NewEmail(), `"birthDate":"1950-03-09T00:00:00.000Z"`, `"gender":"female"`, `"height":null`)).Want(200).
		Has("user.personalInfo", `{"firstName":"Ada","lastName":"Quill","birthDate":"1950-03-09","gender":"FEMALE"}`)
}

func TestEmailsMatchInAnySpelling(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for _, c := range []struct{ given, stored, other string }{
		{" Mixed@Example.com\n", "Mixed@Example.com", "mIXED@example.COM "},
		{"jose\u0301@example.com", "jos\u00e9@example.com", "JOSE\u0301@example.com"},
		{"ΟΔΟΣ@example.com", "ΟΔΟΣ@example.com", "οδος@example.com"},
		{"a+tag@example.com", "a+tag@example.com", "A+TAG@example.com"},
	} {
		tn.Create(c.given)
		tn.Get(kit.Query("email", c.other)).Want(200).Has("user.email", api.JSON(c.stored))
		tn.Post("/users", kit.NewUser(c.other)).Want(409)
	}
	// These only look alike, or hold one another.
	distinct := []string{"aa@example.com", "a@example.com", "straße@example.com", "strasse@example.com", "ı@example.com", "i@example.com"}
	for _, email := range distinct {
		tn.Get(kit.Query("email", email)).Want(200).Is(`{"user":null}`)
		tn.Create(email)
		tn.Get(kit.Query("email", email)).Want(200).Has("user.email", api.JSON(email))
	}
	for _, email := range []string{"", "%", "_@example.com", "not an address"} {
		tn.Get(kit.Query("email", email)).Want(200).Is(`{"user":null}`)
	}
}

func TestValuesComeBackAsSent(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	const values = `{"big":750727362669608961,"huge":123456789012345678901234567890,"fine":0.10000000000000000001,"zeros":1.50,
		"power":1e400,"minus":-0,"text":"<b>&'\"\\ \u2028 \ud83d\ude00 \\u0000 \ufffd","":"no name","'); --":[[],{}],"é":" padded "}`
	user := tn.Create(kit.NewEmail(), `"attributes":`+values)
	tn.OnInstance(1).Patch(user, `{"displayName":"Loaded from the log"}`).Want(200)
	tn.Get(user).Want(200).Has("user.attributes", values)
	tn.Get(kit.Query("attributeKey", "big", "attributeValue", "750727362669608961")).Want(200).Has("users.0.attributes", values)
	tn.Finds(kit.Query("attributeKey", "big", "attributeValue", "750727362669608960"))
	tn.Post(user+kit.Plays, values).Want(201)
	tn.Get(user+kit.Plays).Want(200).Has("records.0.data", values)
}

func TestTextThatCannotBeStored(t *testing.T) {
	site := rig.Shared(t)
	for name, text := range map[string]string{"NUL": `\u0000`, "high surrogate": `\ud800`, "low surrogate": `\udc00x`, "Latin-1": "\xe9"} {
		kit.NewTenant(t, site).Run(name, func(tn kit.Tenant) {
			user := tn.Create(kit.NewEmail())
			tn.Refuses(tn.Client, "POST", "/users",
				kit.Bad("name", strings.Replace(kit.NewUser(kit.NewEmail()), "Quill", text, 1), "lastName"),
				kit.Bad("attribute", kit.NewUser(kit.NewEmail(), `"attributes":{"a":{"b":"`+text+`"}}`), "attributes.a.b"))
			tn.Refuses(tn.Client, "PATCH", user,
				kit.Bad("display name", `{"displayName":"`+text+`"}`, "displayName"),
				kit.Bad("bookmark", `{"settings":{"lessons":{"bookmarkedLessonIds":["`+text+`"]}}}`),
				kit.Bad("field name", `{"`+text+`":1}`))
			tn.Patch(user, `{"attributes":{"`+text+`":1}}`).Want(400).Says("attributes")
			tn.Refuses(tn.Client, "PUT", user+"/attributes", kit.Bad("key", `{"`+text+`":1}`), kit.Bad("element", `{"a":["`+text+`"]}`))
			tn.Refuses(tn.Client, "POST", user+kit.Plays, kit.Bad("record", `{"a":"`+text+`"}`))
			tn.Refuses(tn.Admin(), "POST", "/keys", kit.Bad("label", `{"scope":"read","label":"`+text+`"}`, "label"))
		})
	}
}

func TestAmbiguousBodies(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Refuses(tn.Client, "PATCH", tn.Create(kit.NewEmail()),
		kit.Bad("field twice", `{"locale":"en","locale":"fr"}`),
		kit.Bad("attribute twice", `{"attributes":{"a":1,"\u0061":2}}`),
		kit.Bad("UTF-16", asUTF16(`{"locale":"en"}`)),
	)
}
