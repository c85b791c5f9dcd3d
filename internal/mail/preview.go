package mail

import (
	"maps"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain/tenant"
)

// Kinds lists the kinds of email, in order.
func Kinds() []Kind { return slices.Sorted(maps.Keys(kinds)) }

// Preview renders an email with example values.
func Preview(tenantID string, settings tenant.Settings, kind Kind, language string) (Message, error) {
	r := Request{
		Kind: kind, Tenant: tenantID, Settings: settings, To: "user@example.com", Languages: []string{language},
		Link: "https://example.com/link?token=example", Code: "123456", Lifetime: time.Hour, Values: kinds[kind].example,
	}
	if kind == VerifyEmail {
		r.NotMeLink = "https://example.com/not-me?token=example"
	}
	return r.render(time.Now())
}
