package user

import (
	"errors"
	"strings"

	"github.com/rollbook/rollbook/domain"
)

// MaxExternalIDLength is in characters.
const MaxExternalIDLength = 255

// ErrExternalIDTaken refuses an external id that another user of the tenant has.
var ErrExternalIDTaken = domain.Errorf(domain.CodeConflict, "a user with this externalId already exists")

// ExternalID is what a partner's own system calls a user. It is unique in its tenant, and compared exactly.
type ExternalID string

// ParseExternalID accepts any short text, without the space around it.
func ParseExternalID(s string) (ExternalID, error) {
	s, err := domain.ParseText(strings.TrimSpace(s), MaxExternalIDLength)
	if err == nil && s == "" {
		err = errors.New("must not be blank")
	}
	return ExternalID(s), err
}

// ExternalIDChanged sets or removes the user's external id.
type ExternalIDChanged struct {
	To ExternalID `json:"to"`
}

func (ExternalIDChanged) EventName() string { return "user.external_id_changed" }
