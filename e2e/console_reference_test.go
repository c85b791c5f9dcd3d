package e2e

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestTheReferenceShowsWhatACreateNeeds(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	page := tn.signInWith(tn.secret).get("/console/reference").want(200).says(
		"password required unless passwordHash is given string, at least 6 characters",
		"firstName required string, 2 to 255 characters",
		"height number, 0 to 1000",
		"array of string or null, at most 1000 items",
	)
	if strings.Contains(page.text(), ") any") {
		t.Error("an alternative is shown without its type")
	}
}
