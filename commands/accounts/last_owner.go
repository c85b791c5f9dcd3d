package accounts

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

// lastOwnerError refuses to delete the last owner of the organisations with these ids.
type lastOwnerError []string

func (ids lastOwnerError) Error() string { return ids.Unwrap().Error() }

// Unwrap returns the refusal as the caller sees it.
func (ids lastOwnerError) Unwrap() error {
	message := "this user is the last owner of the accounts %s; give each another owner first, or close them"
	if len(ids) == 1 {
		message = "this user is the last owner of the account %s; make someone else its owner first, or close it"
	}
	return &domain.Error{
		Code: domain.CodeConflict, Message: fmt.Sprintf(message, strings.Join(ids, ", ")), Organisations: ids,
	}
}

// checkNotLastOwner refuses with all the noted accounts that would be left without an owner.
func (s *Service) checkNotLastOwner(ctx context.Context, tenantID, userID string, noted []account.Ref) error {
	var mu sync.Mutex
	var inTheWay lastOwnerError
	err := forEachAccount(ctx, noted, func(other account.Ref) error {
		a, err := s.loadAccount(ctx, tenantID, other)
		if err == nil && errors.Is(a.CheckNotLastOwner(userID), account.ErrLastOwner) {
			mu.Lock()
			defer mu.Unlock()
			inTheWay = append(inTheWay, other.ID)
		}
		return err
	})
	if err != nil || len(inTheWay) == 0 {
		return err
	}
	slices.Sort(inTheWay)
	return inTheWay
}
