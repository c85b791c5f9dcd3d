package user

import (
	"fmt"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
)

const (
	maxAttributeKeys = 500
	maxAttributesKiB = 256
	// maxAttributeValues bounds the index rows that one write makes.
	maxAttributeValues = 2000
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
	if err := checkAttributes(to, u.Attributes); err != nil {
		return nil, err
	}
	return []domain.Event{AttributesChanged{Set: set, Removed: removed}}, nil
}

// checkAttributes lets a user who was stored with too many values keep as many, but get no more.
func checkAttributes(attributes, stored freeform.Object) error {
	if count := attributes.CountObjects(); count > maxAttributeValues && count > stored.CountObjects() {
		return domain.Invalid("attributes", fmt.Sprintf("must have at most %d objects inside it", maxAttributeValues))
	}
	if count := attributes.CountValues(); count > maxAttributeValues && count > stored.CountValues() {
		return domain.Invalid("attributes",
			fmt.Sprintf("must have at most %d values, counting each element of an array", maxAttributeValues))
	}
	if len(attributes) > maxAttributeKeys {
		return domain.Invalid("attributes", fmt.Sprintf("must have at most %d keys", maxAttributeKeys))
	}
	if err := attributes.CheckSize(maxAttributesKiB); err != nil {
		return domain.Invalid("attributes", err.Error())
	}
	return nil
}
