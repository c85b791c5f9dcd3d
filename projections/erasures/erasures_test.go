package erasures_test

import (
	"testing"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
)

func TestErasureRemovesTheUsersLinkTokens(t *testing.T) {
	f := projectiontest.New(t)
	f.SQL(`
		INSERT INTO link_tokens (token_hash, address_hash, owner, payload, expires_at)
		VALUES ('1', '', 'user/acme/gone', '', 'infinity'), ('2', '', 'user/acme/stays', '', 'infinity')`)
	f.Append("gone", user.Created{Email: "gone@example.com"})
	f.Append("gone", user.Erased{})
	f.ProjectAll()
	projectiontest.Equal(t, []string{"user/acme/stays"}, f.SQL(`SELECT owner FROM link_tokens`))
}
