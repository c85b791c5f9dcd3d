package projections

import (
	"testing"

	"github.com/rollbook/rollbook/domain/user"
)

func TestErasureRemovesTheUsersLinkTokens(t *testing.T) {
	f := newFixture(t)
	f.sql(`
		INSERT INTO link_tokens (token_hash, address_hash, owner, payload, expires_at)
		VALUES ('1', '', 'user/acme/gone', '', 'infinity'), ('2', '', 'user/acme/stays', '', 'infinity')`)
	f.append("gone", user.Created{Email: "gone@example.com"})
	f.append("gone", user.Erased{})
	f.projectAll()
	equal(t, []string{"user/acme/stays"}, f.sql(`SELECT owner FROM link_tokens`))
}
