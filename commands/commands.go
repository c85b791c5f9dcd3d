// Package commands lists and wires Rollbook's writes. Each service has one use case to a file, which authorises
// its caller and hands a rule of the domain to a repository. That loads, decides, appends and waits for reads.
package commands

import (
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/commands/accounts"
	"github.com/rollbook/rollbook/commands/apps"
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/devices"
	"github.com/rollbook/rollbook/commands/groups"
	"github.com/rollbook/rollbook/commands/imports"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/serviceaccount"
	"github.com/rollbook/rollbook/commands/internal/throttle"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/commands/operators"
	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/commands/tenants"
	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/commands/webhooks"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/password"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/mail/links"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/internal/store/factorcounters"
	"github.com/rollbook/rollbook/internal/store/files"
	"github.com/rollbook/rollbook/internal/store/idempotency"
	"github.com/rollbook/rollbook/internal/store/invitations"
	"github.com/rollbook/rollbook/internal/store/knownaddresses"
	"github.com/rollbook/rollbook/internal/store/onetime"
	"github.com/rollbook/rollbook/internal/store/passkeys"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
	"github.com/rollbook/rollbook/internal/store/tenantrows"
	"github.com/rollbook/rollbook/internal/token/accesstoken"
	"github.com/rollbook/rollbook/internal/token/tokens"
)

// Services lists the commands, by what they act on.
type Services struct {
	Users     *users.Service
	SignIn    *signin.Service
	Accounts  *accounts.Service
	Tenants   *tenants.Service
	Operators *operators.Service
	Apps      *apps.Service
	Groups    *groups.Service
	Devices   *devices.Service
	Webhooks  *webhooks.Service
	Imports   *imports.Service

	TenantEraser tenants.Eraser

	repos repositories
}

// Directory is what commands look up in the read models. It finds streams; no rule rests on it.
type Directory interface {
	users.Directory
	signin.Directory
	devices.Directory
	groups.Directory
	tenants.Directory
}

// Config holds what commands depend on.
type Config struct {
	Log         eventstore.Store
	Keys        *keyring.Ring
	Projections aggregate.Projections
	Tenants     aggregate.Tenants
	Directory   Directory
	Accounts    imports.AccountDirectory
	Master      masterkey.Key
	// Pool holds what is not in the log: one-time tokens, counters and files.
	Pool         *pgxpool.Pool
	AccessTokens *accesstoken.Keys
	Post         *mail.Mailer
	Pusher       devices.Pusher
	Deliveries   *deliveries.Queue
	// PublicURL is where mailed links lead, unless a tenant has pages of its own.
	PublicURL string
	Clock     command.Clock
}

func (c Config) forRepositories(limiter throttle.Limiter) aggregate.Config {
	return aggregate.Config{
		Log: c.Log, Keys: c.Keys, Projections: c.Projections, Clock: c.Clock, CountWrite: limiter.CountWrite,
		Tenants: c.Tenants,
	}
}

// New wires the services.
func New(c Config) *Services {
	var (
		values          = unique.New(c.Master)
		limiter         = throttle.New(ratelimit.New(c.Pool), values)
		repos           = newRepositories(c.forRepositories(limiter), values)
		passwords       = password.NewHasher()
		customTokens    = tokens.NewSigner(c.Master, masterkey.SignCustomTokens)
		serviceAccounts = serviceaccount.NewSealer(c.Master)
		oneTimeTokens   = onetime.NewStore(c.Pool, c.Master)
		invitees        = invitations.NewStore(c.Pool, c.Master)
		replies         = idempotency.NewStore(c.Pool, c.Master)
		addresses       = userstream.Addresses{Tokens: oneTimeTokens, Post: c.Post, Invitees: invitees, Replies: replies}
		linkBuilder     = links.Builder{PublicURL: c.PublicURL}
		accountService  = accounts.New(repos.accounts, repos.users, addresses, c.Directory, limiter, linkBuilder, c.Clock)
		signIn          = signin.New(repos.users, repos.sessions, accountService, c.Directory, values, limiter,
			knownaddresses.NewStore(c.Pool), addresses,
			factorcounters.NewStore(c.Pool), c.Master.Derive(masterkey.SealMFATokens),
			passwords, c.AccessTokens, customTokens, oneTimeTokens, passkeys.NewStore(c.Pool, c.Master),
			c.Post, linkBuilder, c.Clock)
		tenantService = tenants.New(repos.tenants, c.Directory, serviceAccounts, c.Master.Derive(masterkey.SealProviders))
	)
	services := &Services{
		Users: users.New(repos.users, repos.visits, addresses, accountService, signIn, c.Directory, values,
			passwords, customTokens, serviceAccounts, files.NewStore(c.Pool, c.Keys)),
		SignIn:   signIn,
		Accounts: accountService,
		Tenants:  tenantService,
		Apps:     apps.New(repos.apps, repos.tenants, c.Clock),
		Groups:   groups.New(repos.groups, repos.users, c.Directory),
		Devices: devices.New(repos.devices, repos.authorities, repos.users, repos.sessions, c.Directory, values, limiter,
			c.Master.Derive(masterkey.WrapDeviceCAKeys), serviceAccounts, c.Pusher, c.Clock),
		Webhooks: webhooks.New(repos.webhooks, c.Master.Derive(masterkey.SealWebhookSecrets), c.Deliveries),
		Imports:  imports.New(repos.wholeUsers, c.Directory, c.Accounts, values, passwords, c.Clock),
		TenantEraser: tenants.Eraser{
			Tenants: tenantService, Users: repos.users, Accounts: repos.accounts,
			Keys: c.Keys, Deliveries: c.Deliveries, Rows: tenantrows.NewStore(c.Pool),
		},
		repos: repos,
	}
	services.Operators = operators.New(services.Users, signIn, c.Directory)
	return services
}
