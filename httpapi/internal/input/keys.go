package input

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// NewKey is a client key that the admin issues.
type NewKey struct {
	Scope domain.Scope
	Label string
}

// ReadNewKey reads a NewKey.
func ReadNewKey(f *Fields) NewKey {
	return NewKey{
		Scope: Required(f, "scope", domain.ParseScope),
		Label: Text(f, "label", tenant.ParseLabel, schema.MaxLength(200)).Value(),
	}
}
