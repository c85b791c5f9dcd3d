package partner

import (
	"maps"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestPatchMerges(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user := tn.Create("before@example.com", `"height":170`, `"attributes":{"a":1,"b":1}`)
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
		got := tn.OnInstance(1).Get(user).Want(200)
		if got.Text("user.updatedAt") < want["updatedAt"].(string) {
			t.Errorf("%v\nupdatedAt went back from %s", got, want["updatedAt"])
		}
		want["updatedAt"] = got.Text("user.updatedAt")
		got.Has("user", api.JSON(want))
	}
}

func TestPatchRefusals(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Refuses(tn.Client, "PATCH", tn.Create(kit.NewEmail()),
		kit.Bad("no body", ``), kit.Bad("array", `[]`), kit.Bad("null", `null`), kit.Bad("cut short", `{"email"`),
		kit.Bad("unknown field beside a good one", `{"displayName":"New","nickname":"x"}`, "nickname"),
		kit.Bad("unknown nested field", `{"settings":{"lessons":{"speed":2}}}`, "settings.lessons.speed"),
		kit.Bad("fields that are not the caller's", `{"uid":"x","emailVerified":true,"password":"secret"}`, "uid", "emailVerified", "password"),
		kit.Bad("email removed", `{"email":null}`, "email"),
		kit.Bad("bad email", `{"email":"x"}`, "email"),
		kit.Bad("script as photo", `{"photoURL":"javascript:alert(1)"}`, "photoURL"),
		kit.Bad("bad phone and locale", `{"phoneNumber":"call me","locale":"not a tag"}`, "phoneNumber", "locale"),
		kit.Bad("membership without status", `{"cms":{"role":"admin"}}`, "cms.status"),
		kit.Bad("status removed", `{"player":{"status":null}}`, "player.status"),
		kit.Bad("membership as text", `{"player":"active"}`, "player"),
		kit.Bad("bad details", `{"personalInfo":{"height":"tall","gender":"x"}}`, "personalInfo.height", "personalInfo.gender"),
		kit.Bad("bad switch", `{"settings":{"lessons":{"skipWarmUp":"yes"}}}`, "settings.lessons.skipWarmUp"),
		kit.Bad("number as bookmark", `{"settings":{"challenge":{"bookmarkedChallengeIds":[1]}}}`),
		kit.Bad("null as bookmark", `{"settings":{"challenge":{"bookmarkedChallengeIds":[null]}}}`),
		kit.Bad("attributes as array", `{"attributes":[1]}`, "attributes"),
	)
}

func TestAPatchThatChangesNothingAppendsNothing(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user := tn.Create("same@example.com", `"attributes":{"a":1}`)
	tn.UnchangedBy(func() {
		for _, patch := range []string{`{}`, `{"email":"same@example.com"}`, `{"attributes":{"a":1,"b":null}}`, `{"cms":null}`} {
			tn.Patch(user, patch).Want(200).HasHeader("ETag", `"1"`)
		}
		tn.Put(user+"/attributes", `{"a":1}`).Want(200).HasHeader("ETag", `"1"`)
	})
	kit.Same(t, "the stream", []string{"user.created"}, tn.Site.EventTypes(t, tn.Stream(user)))
}

func TestChangingAnEmailMovesItsClaim(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	first, second := tn.Create("one@example.com"), tn.Create("two@example.com")
	tn.UnchangedBy(func() { tn.Patch(second, `{"email":"ONE@example.com","displayName":"Lost"}`).Want(409) })

	tn.Patch(first, `{"email":"One@example.com"}`).Want(200)
	tn.Post("/users", kit.NewUser("one@example.com")).Want(409)

	tn.Patch(first, `{"email":"three@example.com"}`).Want(200)
	tn.Get(kit.Query("email", "one@example.com")).Want(200).Is(`{"user":null}`)
	tn.Patch(second, `{"email":"one@example.com"}`).Want(200)
	tn.Create("two@example.com")
	tn.Post("/users", kit.NewUser("three@example.com")).Want(409)
	tn.Finds("/users", "one@example.com", "two@example.com", "three@example.com")
}

func TestPutReplacesAttributes(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user := tn.Create("put@example.com", `"attributes":{"a":1,"b":{"c":1}}`)
	tn.Put(user+"/attributes", `{"b":{"d":2},"kept":null}`).Want(200).Is(`{"success":true}`)
	tn.Get(user).Want(200).Has("user.attributes", `{"b":{"d":2},"kept":null}`)
	tn.Finds(kit.Query("attributeKey", "b.c", "attributeValue", "1"))
	tn.Finds(kit.Query("attributeKey", "b.d", "attributeValue", "2"), "put@example.com")

	tn.Refuses(tn.Client, "PUT", user+"/attributes", kit.Bad("no body", ``), kit.Bad("null", `null`), kit.Bad("array", `[]`), kit.Bad("text", `"a"`))
	tn.Put(user+"/attributes", `{}`).Want(200)
	tn.Get(user).Want(200).Has("user.attributes", `{}`)
}
