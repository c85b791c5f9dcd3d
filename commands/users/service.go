// Package users creates, changes and deletes users.
package users

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/serviceaccount"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/password"
	"github.com/rollbook/rollbook/internal/store/files"
	"github.com/rollbook/rollbook/internal/token/tokens"
)

// Directory is what these commands look up in the read models.
type Directory interface {
	Settings(ctx context.Context, tenant string) (tenant.Settings, error)
	// UserIDByEmail and UserIDByExternalID return nothing if there is no such user.
	UserIDByEmail(ctx context.Context, tenant string, email user.Email) (string, error)
	UserIDByExternalID(ctx context.Context, tenant string, id user.ExternalID) (string, error)
	DeletedUserIDByExternalID(ctx context.Context, tenant string, id user.ExternalID) (string, error)
	// Users returns, by id, those who have any of the keys. Of their accounts, they have only the status.
	Users(ctx context.Context, tenant string, keys user.Keys) (map[string]user.User, error)
	LastSignIn(ctx context.Context, tenant, userID string) (time.Time, error)
}

// Grantees ends the roles that a user has on other accounts.
type Grantees interface {
	CloseAndDeleteGrantee(
		ctx context.Context, req command.Request, ref command.UserRef, noted []account.Ref, erase bool,
	) (command.Receipt, error)
	DeleteGrantee(
		ctx context.Context, req command.Request, ref command.UserRef, noted []account.Ref, erase bool,
	) (command.Receipt, error)
	ResumeEviction(ctx context.Context, tenant, userID string) error
}

// SignIn runs the steps that concern credentials.
type SignIn interface {
	AuthorizeSelfService(ctx context.Context, req command.Request, typed user.Password) error
	NotifyOfPartnersChange(ctx context.Context, req command.Request, id string, was, is user.User) error
	// Invite mails a user a link to set their password.
	Invite(ctx context.Context, req command.Request, settings tenant.Settings, to userstream.Person) error
}

// Service runs the commands of this package.
type Service struct {
	users           userstream.Repository
	visits          *aggregate.Repository[Visit]
	addresses       userstream.Addresses
	grantees        Grantees
	signIn          SignIn
	directory       Directory
	unique          unique.Values
	passwords       *password.Hasher
	customTokens    *tokens.Signer
	serviceAccounts serviceaccount.Sealer
	files           *files.Store
}

// New returns a Service.
func New(
	users userstream.Repository,
	visits *aggregate.Repository[Visit],
	addresses userstream.Addresses,
	grantees Grantees,
	signIn SignIn,
	directory Directory,
	unique unique.Values,
	passwords *password.Hasher,
	customTokens *tokens.Signer,
	serviceAccounts serviceaccount.Sealer,
	files *files.Store,
) *Service {
	return &Service{
		users:           users,
		visits:          visits,
		addresses:       addresses,
		grantees:        grantees,
		signIn:          signIn,
		directory:       directory,
		unique:          unique,
		passwords:       passwords,
		customTokens:    customTokens,
		serviceAccounts: serviceAccounts,
		files:           files,
	}
}
