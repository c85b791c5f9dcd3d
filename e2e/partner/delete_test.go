package partner

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestDeleteErasesByDefault(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for _, body := range []string{``, `null`, `{}`, `{"deleteUserData":true}`, `not JSON`, `undefined`} {
		user := tn.Create("again@example.com", `"attributes":{"a":1}`)
		tn.Post(user+kit.Plays, `{}`).Want(201)
		tn.Delete(user, body).Want(200).Is(`{"success":true,"deletedUserData":true}`)
		tn.IsGone(user)
		tn.Get(user + kit.Plays).Want(404)
		tn.Delete(user, "").Want(404)
		for _, filter := range []string{"", "search=again", "userType=player", "attributeKey=a&attributeValue=1"} {
			tn.Get("/users?includeTotal=true&" + filter).Want(200).Is(`{"users":[],"nextCursor":null,"total":0}`)
		}
	}
}

func TestDeleteCanKeepRecordsUntilALaterErasure(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user := tn.Create("kept@example.com")
	record := tn.Post(user+kit.Plays, `{"minutes":12}`).Want(201).At("record")

	tn.Delete(user, `{"deleteUserData":false}`).Want(200).Is(`{"success":true,"deletedUserData":false}`)
	tn.IsGone(user)
	tn.Get(user+kit.Plays).Want(200).Has("records", api.JSON([]any{record}))
	tn.Create("kept@example.com")

	tn.UnchangedBy(func() { tn.Delete(user, "").Want(200).Is(`{"success":true,"deletedUserData":true}`) })
	tn.Get(user + kit.Plays).Want(404)
	tn.Post("/users", kit.NewUser("kept@example.com")).Want(409)
}

func TestDeleteRefusals(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	// Erasure cannot be undone, so a wish that is readable but unclear is not taken for the default.
	tn.Refuses(tn.Client, "DELETE", tn.Create(kit.NewEmail()),
		kit.Bad("text", `{"deleteUserData":"false"}`, "deleteUserData"),
		kit.Bad("number", `{"deleteUserData":0}`, "deleteUserData"),
		kit.Bad("misspelt", `{"deleteUserdata":false}`, "deleteUserdata"),
		kit.Bad("not an object", `false`, "body"),
		kit.Bad("encoded twice", api.JSON(`{"deleteUserData":false}`), "body"),
		kit.Bad("said twice", `{"deleteUserData":false,"deleteUserData":false}`),
		kit.Bad("UTF-16", asUTF16(`{"deleteUserData":false}`)),
	)
}

func TestUnknownUsers(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for _, id := range []string{"01900000-0000-7000-8000-000000000000", "nobody", "a%00b", "%ff", "%E6%9D%8E", strings.Repeat("x", 600)} {
		tn.IsGone("/users/" + id)
		tn.Get("/users/" + id + kit.Plays).Want(404)
		tn.With("Idempotency-Key", kit.Unique("key")).Delete("/users/"+id, "").Want(404)
	}
}

func TestABrokenBodyThatMeantToKeepTheDataErasesNothing(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user := tn.Create("kept@example.com", `"attributes":{"a":1}`)
	for _, body := range []string{
		`{deleteUserData: false}`, `{"deleteUserData": false,}`, `{'deleteUserData': False}`, `deleteUserData=false`,
		`deleteUserData=0`, `delete_user_data=no`, `{"deleteUserData":`, `[object Object]`,
	} {
		tn.Delete(user, body).Want(400)
	}
	tn.With("Content-Encoding", "gzip").Delete(user, "\x1f\x8b\x08").Want(400)
	tn.Get(user).Want(200)
}

func TestDeleteUserDataInTheQuery(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for _, body := range []string{``, `{}`, `not JSON`, `{"deleteUserData":false}`} {
		user := tn.Create(kit.NewEmail())
		tn.Post(user+kit.Plays, `{}`).Want(201)
		tn.Delete(user+"?deleteUserData=false", body).Want(200).Has("deletedUserData", "false")
		tn.Get(user+kit.Plays).Want(200).Has("records.0.data", `{}`)
		tn.Delete(user+"?deleteUserData=true", "").Want(200).Has("deletedUserData", "true")
		tn.Get(user + kit.Plays).Want(404)
	}

	user := tn.Create(kit.NewEmail())
	for query, body := range map[string]string{
		"deleteUserData=false":                     `{"deleteUserData":true}`,
		"deleteUserData=true":                      `{"deleteUserData":false}`,
		"deleteUserData=no":                        "",
		"deleteUserData=":                          "",
		"deleteuserdata=false":                     "",
		"deleteUserData=true&deleteUserData=false": "",
	} {
		tn.Delete(user+"?"+query, body).Want(400).Says("deleteUserData")
	}
	tn.Get(user).Want(200)
}

func TestARefusedDeleteLeavesLinksAndMailAlone(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	email := kit.NewEmail()
	tn.SignUpToken(email)
	created := tn.Post("/users", kit.NewUser(email)).Want(200)
	p := tn.SignedIn(tn.Visitor().Post(kit.AuthAPI+"/custom-token", kit.Object("token", created.Text("customToken"))).Want(200))
	org, token := p.OpenOrg(), tn.VerifyToken(email)
	ownedMail := func() int {
		return len(tn.Site.Database(t).Column(`SELECT owner FROM outbox WHERE owner = $1`, tn.Stream(p.Path())))
	}
	linkWorks := func(want string) {
		t.Helper()
		tn.Visitor().Post(kit.AuthAPI+"/verify-token", kit.Object("token", token)).Has("valid", want)
	}

	tn.With("If-Match", `"999"`).Delete(p.Path(), "").Want(412)
	tn.Delete(p.Path(), "").Want(409)
	linkWorks("true")
	kit.Same(t, "the user's own mails", 1, ownedMail())

	tn.Grant(org, tn.NewPerson().ID, "owner")
	tn.Delete(p.Path(), `{"deleteUserData":false}`).Want(200)
	linkWorks("false")
	kit.Same(t, "the mails that an erasure would find", 2, ownedMail())
}
