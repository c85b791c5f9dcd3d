package ops

import (
	"encoding/json"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

const spellings releaseFixture = "testdata/spellings-55411bd"

const unicodeTwin, punycodeTwin = "twin@bücher.example", "twin@xn--bcher-kva.example"

func TestTheReleasesSpellingsSurviveARestoreAndACopy(t *testing.T) {
	t.Parallel()
	site := rig.NewEmpty(t, "", goldenMasterKey)
	restore(t, site, spellings.path("rollbook.backup")).Output()
	server := site.Instance(0)
	server.Start()
	expect.NoError(t, json.Unmarshal([]byte(rig.Run(t, server.Env, "credentials").Output()), &site.Credentials))
	tn := kit.Refreshed(kit.Tenant{T: t, Site: site, ID: "default", Secret: site.Credentials.ClientSecret})
	checkStoredSpellings(tn)

	if rig.StoreUnderTest() == rig.ESDB {
		url := kit.NewLog(esdbtest.URL(t))
		server.Stop()
		server.Flags = append(server.Flags, "--eventstore-url", url)
		args := append([]string{"log", "copy", "--to", "eventstoredb", "--data", server.DataDir}, server.Flags...)
		kit.Mentions(t, rig.Run(t, server.Env, args...).Output(), "Copied and verified")
		server.Start()
		tn = kit.Refreshed(tn)
		checkStoredSpellings(tn)
	}

	// Each twin can be changed, and gives up only their own spelling.
	pathOf := func(email string) string {
		return "/users/" + tn.Get(kit.Query("email", email)).Want(200).Text("user.uid")
	}
	tn.Patch(pathOf(unicodeTwin), `{"email":"Twin@Bücher.example"}`).Want(200)
	tn.Patch(pathOf(unicodeTwin), kit.Object("email", punycodeTwin)).Want(409)
	tn.Delete(pathOf(unicodeTwin), "").Want(200)
	tn.Post("/users", kit.NewUser(unicodeTwin)).Want(409)
	tn.Login(unicodeTwin, "Punycode-twin-1").Want(200)
	tn.Delete(pathOf(unicodeTwin), "").Want(200)
	tn.Create(unicodeTwin)
}

func checkStoredSpellings(tn kit.Tenant) {
	tn.T.Helper()
	tn.Login(unicodeTwin, "Unicode-twin-1").Want(200)
	tn.Login(punycodeTwin, "Punycode-twin-1").Want(200)
	tn.Login(punycodeTwin, "Unicode-twin-1").Want(401)

	tn.Login("composed@xn--bcher-kva.example", "Cafe\u0301-horse-1").Want(200)
	tn.Login("decomposed@bücher.example", "Caf\u00e9-horse-1").Want(200)

	for asked, stored := range map[string]string{
		unicodeTwin:                      unicodeTwin,
		punycodeTwin:                     punycodeTwin,
		"composed@xn--bcher-kva.example": "composed@bücher.example",
		"decomposed@bücher.example":      "decomposed@xn--bcher-kva.example",
		"mixed@xn--e1afmkfd.рф":          "mixed@пример.xn--p1ai",
	} {
		tn.Get(kit.Query("email", asked)).Want(200).Has("user.email", api.JSON(stored))
		tn.Post("/users", kit.NewUser(asked)).Want(409)
	}
}
