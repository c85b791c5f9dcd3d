package partner

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestRecordsPageOldestFirst(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user, other := tn.Create(kit.NewEmail()), tn.Create(kit.NewEmail())
	before := tn.Get(user).Want(200)
	tn.Get(user + kit.Plays).Want(200).Is(`{"records":[],"nextCursor":null}`)

	var added []any
	for i := range 12 {
		data := fmt.Sprintf(`{"n":%d,"id":750727362669608961,"note":null}`, i)
		added = append(added, tn.OnInstance(i).Post(user+kit.Plays, data).Want(201).Has("record.data", data).At("record"))
	}
	tn.Post(user+"/records/fall-risk-assessments", `{}`).Want(201).Has("record.data", `{}`)
	tn.Post(other+kit.Plays, `{}`).Want(201)

	cursor := ""
	for page := range slices.Chunk(added, 4) {
		reply := tn.Get(user+kit.Plays+"?limit=4&cursor="+url.QueryEscape(cursor)).Want(200).Has("records", api.JSON(page))
		cursor, _ = reply.At("nextCursor").(string)
	}
	kit.Same(t, "the cursor after the last page", "", cursor)
	tn.Get(user).Want(200).Is(string(before.Body)).HasHeader("ETag", before.Header.Get("ETag"))
}

func TestRecordRefusals(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user := tn.Create(kit.NewEmail())
	tn.Refuses(tn.Client, "POST", user+kit.Plays, kit.Bad("no body", ``), kit.Bad("array", `[{}]`), kit.Bad("null", `null`))
	for _, collection := range []string{"-a", "a%20b", "a%00", strings.Repeat("a", 65)} {
		tn.Post(user+"/records/"+collection, `{}`).Want(400).Says("collection")
		tn.Get(user + "/records/" + collection).Want(400).Says("collection")
	}
	for _, parameter := range []string{"limit=0", "limit=1001", "limit=x", "cursor=%21", "cursor=%00"} {
		name, _, _ := strings.Cut(parameter, "=")
		tn.Get(user + kit.Plays + "?" + parameter).Want(400).Says(name)
	}
}
