package domain

import (
	"errors"
	"strings"

	"github.com/google/uuid"
)

// ParseUUID accepts a UUID with hyphens in any case, and returns it in lower case.
func ParseUUID(s string) (string, error) {
	const withHyphens = 36
	if s = strings.TrimSpace(s); len(s) != withHyphens || uuid.Validate(s) != nil {
		return "", errors.New("must be a UUID")
	}
	return strings.ToLower(s), nil
}
