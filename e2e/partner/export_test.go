package partner

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// wholeUser is a line of an export with every field set.
const wholeUser = `{"rollbook":1,"uid":"whole","email":"whole@example.com","emailVerified":true,"disabled":true,
	"passwordHash":"` + kit.BcryptHash + `","createdAt":"2019-03-04T05:06:07.008Z","lastSignInAt":"2020-01-02T03:04:05Z",
	"username":"whole","displayName":"<Ada> & \"Co\"","photoURL":"https://example.com/a.png","phoneNumber":"+14155550100","locale":"de-DE",
	"personalInfo":{"firstName":"Ada","lastName":"Quill","gender":"FEMALE","birthDate":"1990-02-03","height":170.50,"weight":60},
	"cms":{"status":"active","role":"admin"},"settings":{"lessons":{"bookmarkedLessonIds":["l1"]}},
	"attributes":{"zip":"01067","n":750727362669608961,"nested":{"list":[1.0,"two",null]}},
	"about":{"bio":"Two\nlines","location":{"parts":{"city":"Dresden"}},"platform":"ios"},
	"preferences":{"language":"de","timezone":"Europe/Berlin","channels":{"sms":{"blocked":true,"topics":["news"]}},"other":{"a":1}},
	"onboarded":true,"athlete":{"role":"manager","position":"goal"},"identities":[{"issuer":"https://id.example.com","subject":"7"}],
	"account":{"verified":true,"flags":["vip"],"legalName":"Ada Quill","languages":["de"],"contacts":[{"type":"fax","value":"7"}],
		"names":[{"id":"n","item":{"name":"Ada"},"createdAt":"2019-04-01T00:00:00Z","review":{"verdict":"verified"},"reviewedAt":"2019-05-01T00:00:00Z"}],
		"identifications":[{"id":"i","item":{"type":"passport","number":"X1"},"createdAt":"2019-04-02T00:00:00Z"}],
		"locations":[{"id":"l","item":{"city":"Dresden","latitude":51.050,"longitude":13.7},"createdAt":"2019-04-03T00:00:00Z"}]},
	"records":[{"collection":"lesson-plays","id":"r","data":{"score":1e3},"createdAt":"2019-06-01T00:00:00Z"}]}`

// exportedUsers returns the lines of the tenant's export, with hashes.
func exportedUsers(tn kit.Tenant) []string {
	tn.T.Helper()
	lines, whole := strings.CutSuffix(string(tn.Admin().Get("/export?hashes=true").Want(200).Body), "\n\n")
	kit.Same(tn.T, "whether the export ends with an empty line", true, whole)
	return strings.Split(lines, "\n")
}

func TestAnExportRoundTripsWhole(t *testing.T) {
	site := rig.Shared(t)
	from, to := kit.NewTenant(t, site).Configure(`{"selfSignUp":true,"anonymousAccounts":true}`), kit.NewTenant(t, site)
	from.Import(wholeUser)
	kit.Same(t, "the line", api.Parse(wholeUser), api.Parse(exportedUsers(from)[0]))

	keeper := from.NewPerson()
	keeper.Post("/account/names", `{"name":"Ada"}`).Want(201)
	from.Patch(keeper.Path(), `{"displayName":null,"player":null,"attributes":{"long":"`+strings.Repeat("é", 20_000)+`"}}`).Want(200)
	for i := range 4 {
		from.Post(keeper.Path()+kit.Plays, kit.Object("n", fmt.Sprint(i), "text", strings.Repeat("x", 50_000))).Want(201)
	}
	from.Visitor().Post("/auth/anonymous", "").Want(201)
	from.Delete(from.Create(kit.NewEmail()), `{"deleteUserData":false}`).Want(200)

	lines := exportedUsers(from)
	kit.Same(t, "the lines of three users, one with a second line of records", 4, len(lines))
	to.Import(lines[:2]...) // as if a crash had come between a user's lines
	kit.Same(t, "a second run", []string{"present", "present", "imported", "imported"}, kit.ImportOutcomes(to.Admin().Post("/import", kit.BatchOf(lines...))))
	kit.Same(t, "the copy's export", lines, exportedUsers(to))
	kit.Same(t, "the records", from.Get(keeper.Path()+kit.Plays).Want(200).At(""), to.Get(keeper.Path()+kit.Plays).Want(200).At(""))
	from.UnchangedBy(func() {
		kit.Same(t, "an import into the source", slices.Repeat([]string{"present"}, 4), kit.ImportOutcomes(from.Admin().Post("/import", kit.BatchOf(lines...))))
	})
}
