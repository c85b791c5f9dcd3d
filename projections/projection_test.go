package projections

import (
	"slices"
	"testing"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
)

// The feed and the activity take every event, so they do not count.
func TestEveryEventReachesAReadModel(t *testing.T) {
	onlyCommandsNeed := []string{user.PasswordRehashed{}.EventName(), account.GrantNoted{}.EventName()}
	selective := slices.DeleteFunc(All(), func(p model.Projection) bool { return len(p.Handles) == len(codec.Events()) })
	for _, name := range codec.Names() {
		handled := slices.ContainsFunc(selective, func(p model.Projection) bool { return p.Wants(name) })
		if want := !slices.Contains(onlyCommandsNeed, name); handled != want {
			t.Errorf("a projection handles %s: got %t, want %t", name, handled, want)
		}
	}
}
