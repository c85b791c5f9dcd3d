package partner

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// idsAttribute returns attributes with the numbers below n.
func idsAttribute(n int) string {
	ids := make([]int, n)
	for i := range ids {
		ids[i] = i
	}
	return `"attributes":{"ids":` + api.JSON(ids) + `}`
}

func TestTheValuesOfAttributesAreLimited(t *testing.T) {
	const limit = "at most 2000 values"
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Post("/users", kit.NewUser(kit.NewEmail(), idsAttribute(2001))).Want(400).Says(limit)
	user := tn.Create(kit.NewEmail(), idsAttribute(2000))
	tn.Patch(user, `{"attributes":{"one":{"more":1}}}`).Want(400).Says(limit)
	tn.Patch(user, "{"+idsAttribute(2001)+"}").Want(400).Says(limit)
	report := tn.Admin().Post("/import", kit.BatchOf(`{"email":"many@example.com",`+idsAttribute(2001)+`}`)).Want(200)
	kit.Mentions(t, report.Text("rows.0.reason"), limit)
}

func TestAUserWithMoreValuesThanTheLimitIsRestoredAndCanShrink(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Import(`{"rollbook":1,"uid":"old","email":"old@example.com",` + idsAttribute(3000) + `}`)
	tn.Get("/users/old").Want(200).Has("user.attributes.ids.2999", "2999")
	tn.Patch("/users/old", `{"displayName":"Old"}`).Want(200)
	tn.Patch("/users/old", "{"+idsAttribute(2500)+"}").Want(200)
	tn.Patch("/users/old", "{"+idsAttribute(2501)+"}").Want(400).Says("at most 2000 values")
}

func TestAUserWithLargeRecordsSignsInAndChanges(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	for i := range 3 {
		tn.Post(p.Path()+kit.Plays, fmt.Sprintf(`{"n":%d,"text":%q}`, i, strings.Repeat("x", 500_000))).Want(201)
	}
	p.OnInstance(1).Post(kit.AuthAPI+"/login", kit.Object("email", p.Email, "password", kit.Password)).Want(200)
	tn.OnInstance(1).Patch(p.Path(), `{"displayName":"Changed"}`).Want(200)
	tn.Get(p.Path()+kit.Plays).Want(200).Has("records.2.data.n", "2")
	tn.Audit("verify").Output()
}
