package user

import (
	"fmt"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
)

const (
	maxAttributeKeys = 500
	maxAttributesKiB = 256
)

// ReplaceAttributes gives the user exactly these attributes.
func (u User) ReplaceAttributes(to freeform.Object) ([]domain.Event, error) {
	if !u.Exists() {
		return nil, ErrNotFound
	}
	set, removed := u.Attributes.Diff(to)
	if len(set) == 0 && len(removed) == 0 {
		return nil, nil
	}
	if err := checkAttributes(to); err != nil {
		return nil, err
	}
	return []domain.Event{AttributesChanged{Set: set, Removed: removed}}, nil
}

func checkAttributes(attributes freeform.Object) error {
	if len(attributes) > maxAttributeKeys {
		return domain.Invalid("attributes", fmt.Sprintf("must have at most %d keys", maxAttributeKeys))
	}
	if err := attributes.CheckSize(maxAttributesKiB); err != nil {
		return domain.Invalid("attributes", err.Error())
	}
	return nil
}
