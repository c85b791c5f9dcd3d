package console

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestTheReferenceShowsWhatACreateNeeds(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	page := tn.SignInToConsole(tn.Secret).Get("/console/reference").Want(200).Says(
		"password string, at least 6 characters",
		"firstName required string, 1 to 255 characters",
		"height number, 0 to 1000",
		"array of string or null, at most 1000 items",
	)
	if strings.Contains(page.Text(), ") any") {
		t.Error("an alternative is shown without its type")
	}
}
