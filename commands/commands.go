// Package commands holds Rollbook's writes, one use case to a file. Each authorises its caller and
// hands a rule of the domain to an aggregate, which loads, decides, appends and waits until reads show the result.
//
//	Tenants: CreateTenant, EnsureDefaultTenant, ConfigureTenant, IssueKey, RevokeKey
//	Users:   CreateUser, PatchUser, ReplaceAttributes, AddRecord, DeleteUser
package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/idempotency"
	"github.com/rollbook/rollbook/internal/keyring"
	"github.com/rollbook/rollbook/internal/masterkey"
	"github.com/rollbook/rollbook/internal/password"
	"github.com/rollbook/rollbook/internal/streams"
	"github.com/rollbook/rollbook/internal/tokens"
)

// Projections is what commands need to know of the read models.
type Projections interface {
	// Ready fails while a new event would not be projected promptly.
	Ready() error
	// Await returns once reads on every instance show the log up to a position.
	Await(ctx context.Context, position eventstore.Position) error
}

// Config holds what commands depend on.
type Config struct {
	Log         eventstore.Store
	Keys        *keyring.Ring
	Projections Projections
	Master      masterkey.Key
}

// Service runs commands.
type Service struct {
	kinds        kinds
	tenants      *aggregate[tenant.Tenant]
	users        *aggregate[user.User]
	passwords    *password.Hasher
	customTokens *tokens.Signer
}

// New returns a Service.
func New(c Config) *Service {
	kinds := kinds{}
	return &Service{
		kinds:        kinds,
		tenants:      newAggregate(c, kinds, streams.KindTenant, noClaims[tenant.Tenant]),
		users:        newAggregate(c, kinds, streams.KindUser, userClaims(c.Master.Derive(masterkey.HashClaims))),
		passwords:    password.NewHasher(),
		customTokens: tokens.NewSigner(c.Master, masterkey.SignCustomTokens),
	}
}

// Forget drops an erased user from this instance's memory.
func (s *Service) Forget(stream streams.Name) { s.users.cache.Invalidate(stream) }

// Request is what comes with every command.
type Request struct {
	Caller domain.Caller
	// Tenant is the tenant that the command acts in. For a command on a user, it is known to exist.
	Tenant string
	// ID is recorded in the events, to match them with log lines.
	ID        string
	Operation idempotency.Operation
}

// Receipt says that a write is durable and that reads show it.
type Receipt struct {
	// Position is the place in the log of the last event of the stream that was written to.
	Position string
}
