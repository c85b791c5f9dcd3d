package partner

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// ofSize returns a JSON object of exactly this many bytes.
func ofSize(bytes int) string { return `{"a":"` + strings.Repeat("x", bytes-len(`{"a":""}`)) + `"}` }

// nested returns a JSON object that is this many levels deep.
func nested(depth int) string {
	return strings.Repeat(`{"a":`, depth) + "1" + strings.Repeat("}", depth)
}

// TestLimits tries each limit from both sides.
func TestLimits(t *testing.T) {
	site := rig.Shared(t)
	padded := func(bytes int) string { return "{}" + strings.Repeat(" ", bytes-2) }
	for _, limit := range []struct {
		name, method, path string
		within, past       string
		status             int
		says               string
	}{
		{"body", "PATCH", "", padded(1 << 20), padded(1<<20 + 1), 413, "1 MiB"},
		{"body of a delete", "DELETE", "", padded(1 << 20), padded(1<<20 + 1), 413, "1 MiB"},
		{"nesting", "PUT", "/attributes", nested(32), nested(33), 400, "32"},
		{"nesting of arrays", "POST", kit.Plays, nested(32), `{"a":` + strings.Repeat("[", 50000) + strings.Repeat("]", 50000) + "}", 400, "32"},
		{"attribute bytes", "PUT", "/attributes", ofSize(256 << 10), ofSize(256<<10 + 1), 400, "256 KiB"},
		{"attribute keys", "PUT", "/attributes", kit.WithKeys(500), kit.WithKeys(501), 400, "500"},
		{"record bytes", "POST", kit.Plays, ofSize(512 << 10), ofSize(512<<10 + 1), 400, "512 KiB"},
	} {
		kit.NewTenant(t, site).Run(limit.name, func(tn kit.Tenant) {
			path := tn.Create(kit.NewEmail()) + limit.path
			tn.UnchangedBy(func() { tn.Do(limit.method, path, limit.past).Want(limit.status).Says(limit.says) })
			if reply := tn.Do(limit.method, path, limit.within); reply.Status/100 != 2 {
				tn.T.Errorf("%v\nwant success", reply)
			}
		})
	}
}

func TestLimitsOnCreate(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Post("/users", withField("password", api.JSON(strings.Repeat("p", 1025)))).Want(400).Says("1024")
	tn.Post("/users", withField("attributes", kit.WithKeys(501))).Want(400).Says("500")
	tn.Post("/users", withField("attributes", ofSize(1<<20))).Want(413).Says("1 MiB")
	tn.Finds("/users")
	tn.Post("/users", withField("password", api.JSON(strings.Repeat("p", 1024)))).Want(200)
}

func TestAttributeLimitsCountWhatIsStored(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user := tn.Create(kit.NewEmail(), `"attributes":`+kit.WithKeys(500))
	tn.Refuses(tn.Client, "PATCH", user, kit.Bad("one more key", `{"displayName":"Lost","attributes":{"more":1}}`, "attributes"))
	tn.Patch(user, `{"attributes":{"more":1,"k0":null}}`).Want(200)
}

// Characters that JSON encoders like to escape must not swell a record past what the log takes.
func TestARecordOfMarkupFits(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	data := strings.ReplaceAll(ofSize(200<<10), "x", "<")
	tn.Post(tn.Create(kit.NewEmail())+kit.Plays, data).Want(201).Has("record.data", data)
}

// Random text does not compress, so it would overflow an index entry that held it.
func TestTheLongestValuesCanBeStoredAndFound(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	random := rand.New(rand.NewPCG(1, 1))
	text := func(length int, first rune, span int32) string {
		runes := make([]rune, length)
		for i := range runes {
			runes[i] = first + random.Int32N(span)
		}
		return string(runes)
	}
	key, value := text(10_000, 'a', 26), text(10_000, 'a', 26)
	user := tn.Create("long@example.com", `"attributes":`+api.JSON(map[string]string{key: value}))
	tn.Finds(kit.Query("attributeKey", key, "attributeValue", value), "long@example.com")
	tn.Finds(kit.Query("attributeKey", key, "attributeValue", value[:9_999]+"!"))

	tn.Create(kit.NewEmail())
	// Ideographs of four bytes each, and syllables that decompose into nine.
	for _, name := range []string{text(512, 0x20000, 40_000), text(512, 0xAC00, 11_172)} {
		tn.Patch(user, `{"displayName":`+api.JSON(name)+`}`).Want(200)
		tn.Finds(kit.Query("search", name), "long@example.com")
		cursor := tn.Get("/users?sortBy=displayName&sortDesc=true&limit=1").Want(200).Has("users.0.displayName", api.JSON(name)).Text("nextCursor")
		tn.Get(kit.Query("sortBy", "displayName", "sortDesc", "true", "cursor", cursor)).Want(200).Has("users.0.displayName", `"Ada Quill"`)
	}
}
