package accesstoken

import (
	"encoding/base64"
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
)

func TestDetailsAreBounded(t *testing.T) {
	roles := map[string]domain.Role{}
	c := Claims{Tenant: "acme", Details: &Details{Email: strings.Repeat("a", 254), Roles: roles}}
	for n := 1; n <= 2*maxOrganisations; n++ {
		roles[uuid.NewString()] = domain.RoleMember
		got := c.details()
		if len(got.Organisations) != min(n, maxOrganisations) || got.Truncated != (n > maxOrganisations) {
			t.Fatalf("of %d organisations, a token names %d, and truncated is %t", n, len(got.Organisations), got.Truncated)
		}
	}
	text, err := json.Marshal(c.details())
	if size := base64.RawURLEncoding.EncodedLen(len(text)); err != nil || size > 2<<10 {
		t.Errorf("the details take %d bytes of a token: %v", size, err)
	}
}
