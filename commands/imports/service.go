// Package imports creates users in batches.
package imports

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/password"
)

// Directory is what these commands look up in the read models.
type Directory interface {
	Settings(ctx context.Context, tenant string) (tenant.Settings, error)
	// UserIDByEmail and UserIDByExternalID return nothing if there is no such user.
	UserIDByEmail(ctx context.Context, tenant string, email user.Email) (string, error)
	UserIDByExternalID(ctx context.Context, tenant string, id user.ExternalID) (string, error)
	// IdentityHolder also returns when a user of the identity was last deleted.
	IdentityHolder(ctx context.Context, tenant, key string) (userID string, retired time.Time, err error)
}

// AccountDirectory is what an import looks up in the read models, beside the Directory.
type AccountDirectory interface {
	// SharedAccountIDs returns those of the ids that shared accounts have.
	SharedAccountIDs(ctx context.Context, tenant string, ids []string) ([]string, error)
}

// Service runs the commands of this package.
type Service struct {
	users      *aggregate.Repository[user.User]
	directory  Directory
	accountIDs AccountDirectory
	unique     unique.Values
	passwords  *password.Hasher
	clock      command.Clock
	limits     limits
}

// New returns a Service.
func New(
	users *aggregate.Repository[user.User],
	directory Directory,
	accountIDs AccountDirectory,
	unique unique.Values,
	passwords *password.Hasher,
	clock command.Clock,
) *Service {
	return &Service{
		users:      users,
		directory:  directory,
		accountIDs: accountIDs,
		unique:     unique,
		passwords:  passwords,
		clock:      clock,
		limits:     newLimits(),
	}
}
