package e2e

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// isGone checks that every route on a user says that there is none.
func (tn tenant) isGone(user string) {
	tn.t.Helper()
	tn.on(1).Get(user).Want(404)
	tn.Patch(user, `{"displayName":"Back"}`).Want(404)
	tn.Put(user+"/attributes", `{}`).Want(404)
	tn.Post(user+plays, `{}`).Want(404)
	tn.Delete(user, `{"deleteUserData":false}`).Want(404)
}

func TestDeleteErasesByDefault(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	for _, body := range []string{``, `null`, `{}`, `{"deleteUserData":true}`, `not JSON`, `undefined`} {
		user := tn.create("again@example.com", `"attributes":{"a":1}`)
		tn.Post(user+plays, `{}`).Want(201)
		tn.Delete(user, body).Want(200).Is(`{"success":true,"deletedUserData":true}`)
		tn.isGone(user)
		tn.Get(user + plays).Want(404)
		tn.Delete(user, "").Want(404)
		for _, filter := range []string{"", "search=again", "userType=player", "attributeKey=a&attributeValue=1"} {
			tn.Get("/users?includeTotal=true&" + filter).Want(200).Is(`{"users":[],"nextCursor":null,"total":0}`)
		}
	}
}

func TestDeleteCanKeepRecordsUntilALaterErasure(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	user := tn.create("kept@example.com")
	record := tn.Post(user+plays, `{"minutes":12}`).Want(201).At("record")

	tn.Delete(user, `{"deleteUserData":false}`).Want(200).Is(`{"success":true,"deletedUserData":false}`)
	tn.isGone(user)
	tn.Get(user+plays).Want(200).Has("records", api.JSON([]any{record}))
	tn.create("kept@example.com")

	tn.unchangedBy(func() { tn.Delete(user, "").Want(200).Is(`{"success":true,"deletedUserData":true}`) })
	tn.Get(user + plays).Want(404)
	tn.Post("/users", newUser("kept@example.com")).Want(409)
}

func TestDeleteRefusals(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	// Erasure cannot be undone, so a wish that is readable but unclear is not taken for the default.
	tn.refuses(tn.Client, "DELETE", tn.create(newEmail()),
		bad("text", `{"deleteUserData":"false"}`, "deleteUserData"),
		bad("number", `{"deleteUserData":0}`, "deleteUserData"),
		bad("misspelt", `{"deleteUserdata":false}`, "deleteUserdata"),
		bad("not an object", `false`, "body"),
		bad("encoded twice", api.JSON(`{"deleteUserData":false}`), "body"),
		bad("said twice", `{"deleteUserData":false,"deleteUserData":false}`),
		bad("UTF-16", asUTF16(`{"deleteUserData":false}`)),
	)
}

func TestUnknownUsers(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	for _, id := range []string{"01900000-0000-7000-8000-000000000000", "nobody", "a%00b", "%ff", "%E6%9D%8E", strings.Repeat("x", 600)} {
		tn.isGone("/users/" + id)
		tn.Get("/users/" + id + plays).Want(404)
		tn.With("Idempotency-Key", unique("key")).Delete("/users/"+id, "").Want(404)
	}
}

func TestABrokenBodyThatMeantToKeepTheDataErasesNothing(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	user := tn.create("kept@example.com", `"attributes":{"a":1}`)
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
	tn := newTenant(t, rig.Shared(t))
	for _, body := range []string{``, `{}`, `not JSON`, `{"deleteUserData":false}`} {
		user := tn.create(newEmail())
		tn.Post(user+plays, `{}`).Want(201)
		tn.Delete(user+"?deleteUserData=false", body).Want(200).Has("deletedUserData", "false")
		tn.Get(user+plays).Want(200).Has("records.0.data", `{}`)
		tn.Delete(user+"?deleteUserData=true", "").Want(200).Has("deletedUserData", "true")
		tn.Get(user + plays).Want(404)
	}

	user := tn.create(newEmail())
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
	tn := newTenant(t, rig.Shared(t)).open()
	email := newEmail()
	tn.signUpToken(email)
	created := tn.Post("/users", newUser(email)).Want(200)
	p := tn.signedIn(tn.visitor().Post(authAPI+"/custom-token", object("token", created.Text("customToken"))).Want(200))
	org, token := p.openOrg(), tn.verifyToken(email)
	ownedMail := func() int {
		return len(tn.site.Database(t).Column(`SELECT owner FROM outbox WHERE owner = $1`, tn.stream(p.path())))
	}
	linkWorks := func(want string) {
		t.Helper()
		tn.visitor().Post(authAPI+"/verify-token", object("token", token)).Has("valid", want)
	}

	tn.With("If-Match", `"999"`).Delete(p.path(), "").Want(412)
	tn.Delete(p.path(), "").Want(409)
	linkWorks("true")
	same(t, "the user's own mails", 1, ownedMail())

	tn.grant(org, tn.newPerson().id, "owner")
	tn.Delete(p.path(), `{"deleteUserData":false}`).Want(200)
	linkWorks("false")
	same(t, "the mails that an erasure would find", 2, ownedMail())
}
