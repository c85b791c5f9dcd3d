package user

import "github.com/rollbook/rollbook/domain"

// ValidID reports whether a user could have this id. Ours are UUIDs; those of other systems may be any short text.
func ValidID(id string) bool {
	const maxBytes = 255
	return id != "" && len(id) <= maxBytes && domain.CheckText(id) == nil
}

// Keys lists values that each name at most one user of a tenant.
type Keys struct {
	IDs         []string
	ExternalIDs []ExternalID
	Emails      []Email
}
