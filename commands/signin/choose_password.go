package signin

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/password"
)

// ErrCommonPassword refuses a password that a guesser would try early.
var ErrCommonPassword = password.ErrCommon

var errNoPassword = domain.Invalid("password", "is required")

// MinPasswordLength returns the fewest characters of a password that a tenant's users choose.
func (s *Service) MinPasswordLength(ctx context.Context, tenantID string) (int, error) {
	settings, err := s.directory.Settings(ctx, tenantID)
	return tenant.MinPasswordLength.In(settings), err
}

// hashChosen is the only way from a password that a user chooses to its hash.
func (s *Service) hashChosen(ctx context.Context, tenantID string, chosen user.Password) (string, error) {
	minLength, err := s.MinPasswordLength(ctx, tenantID)
	if err != nil {
		return "", err
	}
	if err := password.CheckChosen(chosen, minLength); err != nil {
		return "", err
	}
	return s.passwords.Hash(ctx, chosen)
}

// PasswordProblem returns why a command refused a chosen password, in words that follow the field's name.
// It returns nothing for any other error.
func PasswordProblem(err error) string {
	if e, ok := errors.AsType[*domain.Error](err); ok && len(e.Fields["password"]) > 0 {
		return e.Fields["password"][0]
	}
	return ""
}
