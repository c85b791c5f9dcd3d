// Package signin signs users up and in, and holds their sessions, passwords, mailed links and codes.
package signin

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/throttle"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/password"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/mail/links"
	"github.com/rollbook/rollbook/internal/store/factorcounters"
	"github.com/rollbook/rollbook/internal/store/knownaddresses"
	"github.com/rollbook/rollbook/internal/store/onetime"
	"github.com/rollbook/rollbook/internal/store/passkeys"
	"github.com/rollbook/rollbook/internal/token/accesstoken"
	"github.com/rollbook/rollbook/internal/token/tokens"
)

// Directory is what these commands look up in the read models.
type Directory interface {
	Settings(ctx context.Context, tenant string) (tenant.Settings, error)
	// UserIDByEmail and UserIDByUsername return nothing if there is no such user.
	UserIDByEmail(ctx context.Context, tenant string, email user.Email) (string, error)
	UserIDByUsername(ctx context.Context, tenant string, name user.Username) (string, error)
	// IdentityHolder also returns when a user of the identity was last deleted.
	IdentityHolder(ctx context.Context, tenant, key string) (userID string, retired time.Time, err error)
	// OrganisationRoles returns a user's role by the id of each of their active organisations.
	OrganisationRoles(ctx context.Context, tenant, userID string) (map[string]domain.Role, error)
	// LiveSessionIDs returns a page of a user's live sessions of a kind, newest first.
	LiveSessionIDs(ctx context.Context, tenant, userID string, kind session.Kind, offset, limit int) ([]string, error)
}

// Evictor removes a user who was taken over from the organisations that they were in before.
type Evictor interface {
	ResumeEviction(ctx context.Context, tenantID, userID string) error
}

// Service runs the commands of this package.
type Service struct {
	users          userstream.Repository
	sessions       *aggregate.Repository[session.Session]
	evictor        Evictor
	directory      Directory
	unique         unique.Values
	limiter        throttle.Limiter
	knownAddresses *knownaddresses.Store
	addresses      userstream.Addresses
	counters       *factorcounters.Store
	mfaTokens      seal.Key
	passwords      *password.Hasher
	accessTokens   *accesstoken.Keys
	customTokens   *tokens.Signer
	onetime        *onetime.Store
	passkeys       *passkeys.Store
	post           *mail.Mailer
	links          links.Builder
	clock          command.Clock
}

// New returns a Service.
func New(
	users userstream.Repository,
	sessions *aggregate.Repository[session.Session],
	evictor Evictor,
	directory Directory,
	unique unique.Values,
	limiter throttle.Limiter,
	knownAddresses *knownaddresses.Store,
	addresses userstream.Addresses,
	counters *factorcounters.Store,
	mfaTokens seal.Key,
	passwords *password.Hasher,
	accessTokens *accesstoken.Keys,
	customTokens *tokens.Signer,
	onetime *onetime.Store,
	passkeys *passkeys.Store,
	post *mail.Mailer,
	links links.Builder,
	clock command.Clock,
) *Service {
	return &Service{
		users:          users,
		sessions:       sessions,
		evictor:        evictor,
		directory:      directory,
		unique:         unique,
		limiter:        limiter,
		knownAddresses: knownAddresses,
		addresses:      addresses,
		counters:       counters,
		mfaTokens:      mfaTokens,
		passwords:      passwords,
		accessTokens:   accessTokens,
		customTokens:   customTokens,
		onetime:        onetime,
		passkeys:       passkeys,
		post:           post,
		links:          links,
		clock:          clock,
	}
}
