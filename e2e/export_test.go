package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// wholeUser is a line of an export with every field set.
const wholeUser = `{"rollbook":1,"uid":"whole","email":"whole@example.com","emailVerified":true,"disabled":true,
	"passwordHash":"` + bcryptHash + `","createdAt":"2019-03-04T05:06:07.008Z","lastSignInAt":"2020-01-02T03:04:05Z",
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

// exported returns the lines of the tenant's export, with hashes.
func (tn tenant) exported() []string {
	tn.t.Helper()
	lines, whole := strings.CutSuffix(string(tn.admin().Get("/export?hashes=true").Want(200).Body), "\n\n")
	same(tn.t, "whether the export ends with an empty line", true, whole)
	return strings.Split(lines, "\n")
}

func TestAnExportRoundTripsWhole(t *testing.T) {
	site := rig.Shared(t)
	from, to := newTenant(t, site).configure(`{"selfSignUp":true,"anonymousAccounts":true}`), newTenant(t, site)
	from.imports(wholeUser)
	same(t, "the line", api.Parse(wholeUser), api.Parse(from.exported()[0]))

	keeper := from.newPerson()
	keeper.Post("/account/names", `{"name":"Ada"}`).Want(201)
	from.Patch(keeper.path(), `{"displayName":null,"player":null,"attributes":{"long":"`+strings.Repeat("é", 20_000)+`"}}`).Want(200)
	for i := range 4 {
		from.Post(keeper.path()+plays, object("n", fmt.Sprint(i), "text", strings.Repeat("x", 50_000))).Want(201)
	}
	from.visitor().Post("/auth/anonymous", "").Want(201)
	from.Delete(from.create(newEmail()), `{"deleteUserData":false}`).Want(200)

	lines := from.exported()
	same(t, "the lines of three users, one with a second line of records", 4, len(lines))
	to.imports(lines[:2]...) // as if a crash had come between a user's lines
	same(t, "a second run", []string{"present", "present", "imported", "imported"}, verdicts(to.admin().Post("/import", batchOf(lines...))))
	same(t, "the copy's export", lines, to.exported())
	same(t, "the records", from.Get(keeper.path()+plays).Want(200).At(""), to.Get(keeper.path()+plays).Want(200).At(""))
	from.unchangedBy(func() {
		same(t, "an import into the source", slices.Repeat([]string{"present"}, 4), verdicts(from.admin().Post("/import", batchOf(lines...))))
	})
}
