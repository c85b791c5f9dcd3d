package e2e

import (
	"maps"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestPatchMerges(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	user := tn.create("before@example.com", `"height":170`, `"attributes":{"a":1,"b":1}`)
	want := tn.Get(user).Want(200).At("user").(map[string]any)

	// Each step gives the top-level fields that its patch changes; null stands for one that goes.
	for _, step := range []struct{ patch, changes string }{
		{`{"attributes":{"a":2}}`, `{"attributes":{"a":2,"b":1}}`},
		{`{"attributes":{"b":null,"c":{"d":[1,null],"e":null}}}`, `{"attributes":{"a":2,"c":{"d":[1,null]}}}`},
		{`{"attributes":{"a":{"x":1},"c":{"f":true}}}`, `{"attributes":{"a":{"x":1},"c":{"d":[1,null],"f":true}}}`},
		{`{"attributes":null}`, `{"attributes":{}}`},
		{`{"email":"after@example.com","displayName":"Ada Q."}`, `{"email":"after@example.com","displayName":"Ada Q."}`},
		{`{"photoURL":"https://example.com/a.png?x=1&y=2"}`, `{"photoURL":"https://example.com/a.png?x=1&y=2"}`},
		{`{"phoneNumber":"+852 5550 1234","locale":"ZH-hk"}`, `{"phoneNumber":"+852 5550 1234","locale":"zh-HK"}`},
		{`{"personalInfo":{"weight":61.50,"height":null}}`, `{"personalInfo":{"firstName":"Ada","lastName":"Quill","weight":61.50}}`},
		{`{"cms":{"status":"Active","role":"editor"}}`, `{"cms":{"status":"active","role":"editor"}}`},
		{`{"cms":{"role":null},"silverCare":{"status":"trial"}}`, `{"cms":{"status":"active"},"silverCare":{"status":"trial"}}`},
		{`{"player":{"status":"paused"},"cms":null}`, `{"player":{"status":"paused"},"cms":null}`},
		{
			`{"settings":{"lessons":{"bookmarkedLessonIds":["l1","l2"],"skipWarmUp":false}}}`,
			`{"settings":{"lessons":{"bookmarkedLessonIds":["l1","l2"],"skipWarmUp":false}}}`,
		},
		{
			`{"settings":{"lessons":{"bookmarkedLessonIds":[],"skipCoolDown":true},"challenge":{"bookmarkedChallengeIds":["c"]}}}`,
			`{"settings":{"lessons":{"bookmarkedLessonIds":[],"skipWarmUp":false,"skipCoolDown":true},"challenge":{"bookmarkedChallengeIds":["c"]}}}`,
		},
		{
			`{"settings":null,"personalInfo":null,"displayName":null,"photoURL":null,"player":null}`,
			`{"settings":null,"personalInfo":null,"displayName":null,"photoURL":null,"player":null}`,
		},
	} {
		tn.Patch(user, step.patch).Want(200).Is(`{"success":true}`)
		maps.Copy(want, api.Parse(step.changes).(map[string]any))
		maps.DeleteFunc(want, func(_ string, value any) bool { return value == nil })
		got := tn.on(1).Get(user).Want(200)
		if got.Text("user.updatedAt") < want["updatedAt"].(string) {
			t.Errorf("%v\nupdatedAt went back from %s", got, want["updatedAt"])
		}
		want["updatedAt"] = got.Text("user.updatedAt")
		got.Has("user", api.JSON(want))
	}
}

func TestPatchRefusals(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	tn.refuses(tn.Client, "PATCH", tn.create(newEmail()),
		bad("no body", ``), bad("array", `[]`), bad("null", `null`), bad("cut short", `{"email"`),
		bad("unknown field beside a good one", `{"displayName":"New","nickname":"x"}`, "nickname"),
		bad("unknown nested field", `{"settings":{"lessons":{"speed":2}}}`, "settings.lessons.speed"),
		bad("fields that are not the caller's", `{"uid":"x","emailVerified":true,"password":"secret"}`, "uid", "emailVerified", "password"),
		bad("email removed", `{"email":null}`, "email"),
		bad("bad email", `{"email":"x"}`, "email"),
		bad("script as photo", `{"photoURL":"javascript:alert(1)"}`, "photoURL"),
		bad("bad phone and locale", `{"phoneNumber":"call me","locale":"not a tag"}`, "phoneNumber", "locale"),
		bad("membership without status", `{"cms":{"role":"admin"}}`, "cms.status"),
		bad("status removed", `{"player":{"status":null}}`, "player.status"),
		bad("membership as text", `{"player":"active"}`, "player"),
		bad("bad details", `{"personalInfo":{"height":"tall","gender":"x"}}`, "personalInfo.height", "personalInfo.gender"),
		bad("bad switch", `{"settings":{"lessons":{"skipWarmUp":"yes"}}}`, "settings.lessons.skipWarmUp"),
		bad("number as bookmark", `{"settings":{"challenge":{"bookmarkedChallengeIds":[1]}}}`),
		bad("null as bookmark", `{"settings":{"challenge":{"bookmarkedChallengeIds":[null]}}}`),
		bad("attributes as array", `{"attributes":[1]}`, "attributes"),
	)
}

func TestAPatchThatChangesNothingAppendsNothing(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	user := tn.create("same@example.com", `"attributes":{"a":1}`)
	tn.unchangedBy(func() {
		for _, patch := range []string{`{}`, `{"email":"same@example.com"}`, `{"attributes":{"a":1,"b":null}}`, `{"cms":null}`} {
			tn.Patch(user, patch).Want(200).HasHeader("ETag", `"1"`)
		}
		tn.Put(user+"/attributes", `{"a":1}`).Want(200).HasHeader("ETag", `"1"`)
	})
	same(t, "the stream", []string{"user.created"}, tn.site.Outline(t, tn.stream(user)))
}

func TestChangingAnEmailMovesItsClaim(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	first, second := tn.create("one@example.com"), tn.create("two@example.com")
	tn.unchangedBy(func() { tn.Patch(second, `{"email":"ONE@example.com","displayName":"Lost"}`).Want(409) })

	tn.Patch(first, `{"email":"One@example.com"}`).Want(200)
	tn.Post("/users", newUser("one@example.com")).Want(409)

	tn.Patch(first, `{"email":"three@example.com"}`).Want(200)
	tn.Get(query("email", "one@example.com")).Want(200).Is(`{"user":null}`)
	tn.Patch(second, `{"email":"one@example.com"}`).Want(200)
	tn.create("two@example.com")
	tn.Post("/users", newUser("three@example.com")).Want(409)
	tn.finds("/users", "one@example.com", "two@example.com", "three@example.com")
}

func TestPutReplacesAttributes(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	user := tn.create("put@example.com", `"attributes":{"a":1,"b":{"c":1}}`)
	tn.Put(user+"/attributes", `{"b":{"d":2},"kept":null}`).Want(200).Is(`{"success":true}`)
	tn.Get(user).Want(200).Has("user.attributes", `{"b":{"d":2},"kept":null}`)
	tn.finds(query("attributeKey", "b.c", "attributeValue", "1"))
	tn.finds(query("attributeKey", "b.d", "attributeValue", "2"), "put@example.com")

	tn.refuses(tn.Client, "PUT", user+"/attributes", bad("no body", ``), bad("null", `null`), bad("array", `[]`), bad("text", `"a"`))
	tn.Put(user+"/attributes", `{}`).Want(200)
	tn.Get(user).Want(200).Has("user.attributes", `{}`)
}
