package console

import (
	"errors"
	"testing"

	"github.com/rollbook/rollbook/domain"
)

func TestMessagesTakeThePagesWords(t *testing.T) {
	page := labels{
		"attributeKey": "Attribute", "attributeValue": "Value", "externalId": "External id", "photoURL": "URL of a photo",
		"cms.role": "CMS role", "email": "Email",
	}
	conflict := func(message string) error { return domain.Errorf(domain.CodeConflict, "%s", message) }
	for want, err := range map[string]error{
		"Value is required for each attribute.":      domain.Invalid("attributeValue", "is required for each attributeKey"),
		"A user with this external id exists.":       conflict("a user with this externalId exists"),
		"Nobody has this URL of a photo.":            conflict("nobody has this photoURL."),
		"Email needs “CMS role” and an email.":       domain.Problems{"email": {"needs cms.role", "an email"}}.Err(),
		`Filter has "externalId" and a.externalId.`:  domain.Invalid("filter", `has "externalId" and a.externalId`),
		"Nobody is externalId@example.com or myKey.": conflict("nobody is externalId@example.com or myKey"),
	} {
		e, _ := errors.AsType[*domain.Error](err)
		if got := page.explain(e); got != want {
			t.Errorf("%q reads %q, want %q", err, got, want)
		}
	}
}
