package onetime

import (
	"context"
	"fmt"

	"github.com/rollbook/rollbook/domain/user"
)

// Adopt gives an address's sign-up and verification links to an owner, so that the owner's erasure removes them.
func (s *Store) Adopt(ctx context.Context, tenant string, email user.Email, owner string) error {
	addresses := s.addressHashes(VerifyEmail, tenant, email)
	if err := s.write(ctx, `UPDATE link_tokens SET owner = $2 WHERE address_hash = ANY($1)`, addresses, owner); err != nil {
		return fmt.Errorf("adopt link tokens: %w", err)
	}
	return nil
}
