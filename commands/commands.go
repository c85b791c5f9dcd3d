// Package commands holds Rollbook's writes, one use case to a file. Each authorises its caller and
// hands a rule of the domain to an aggregate, which loads, decides, appends and waits until reads show the result.
//
//	Tenants:  CreateTenant, EnsureDefaultTenant, ConfigureTenant, IssueKey, RevokeKey
//	Users:    CreateUser, PatchUser, ReplaceAttributes, AddRecord, DeleteUser, ImportUsers
//	Oneself:  UpdatePreferences, UploadDocuments, RemoveDocument, ChangePassword
//	By mail:  RequestSignUp, CompleteSignUp, SignUp, VerifyEmail, ResendVerification, RequestPasswordReset, ResetPassword,
//	          DisownSignUp
//	Sessions: SignIn, RedeemCustomToken, AdmitIdentity, ReturnToSignUp, StartCookieSession, RefreshSession, EndSession
//	Accounts: OpenAccount, DescribeAccount, SetStanding, Entries, UpdateAccountPreferences, SyncAccount, SignUpAnonymously
//	Access:   GrantAccess, RevokeAccess, IssueAccountKey, RevokeAccountKey, ResumeLeaving, ResumeEviction
//	Teams:    PatchAthlete, CreateGroup, PatchGroup, DeleteGroup, AddMember, RemoveMember
//	Devices:  RegisterDevice, EnsureDeviceCA, Notify
//	Webhooks: CreateWebhook, PatchWebhook, DeleteWebhook, Redeliver
//	Codes:    IssueCode, CheckCode
package commands

import (
	"context"
	"net/netip"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/devicecert"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/password"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/mail/links"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/internal/store/files"
	"github.com/rollbook/rollbook/internal/store/idempotency"
	"github.com/rollbook/rollbook/internal/store/onetime"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
	"github.com/rollbook/rollbook/internal/token/accesstoken"
	"github.com/rollbook/rollbook/internal/token/tokens"
)

// Projections is what commands need to know of the read models.
type Projections interface {
	// Ready fails while a new event would not be projected promptly.
	Ready() error
	// Await returns once reads on every instance show the log up to a position.
	Await(ctx context.Context, position eventstore.Position) error
}

// Directory is what commands look up in the read models. It finds streams; no rule rests on it.
type Directory interface {
	Settings(ctx context.Context, tenant string) (tenant.Settings, error)
	AttachedDevices(ctx context.Context, tenant, userID string, u user.User) ([]device.Attached, error)
	// UserIDByEmail returns nothing if there is no such user.
	UserIDByEmail(ctx context.Context, tenant string, email user.Email) (string, error)
	// IdentityHolder also returns when a user of the identity was last deleted.
	IdentityHolder(ctx context.Context, tenant, key string) (userID string, retired time.Time, err error)
}

// AccountDirectory is what an import looks up in the read models, beside the Directory.
type AccountDirectory interface {
	// SharedAccountIDs returns those of the ids that shared accounts have.
	SharedAccountIDs(ctx context.Context, tenant string, ids []string) ([]string, error)
}

// Config holds what commands depend on.
type Config struct {
	Log         eventstore.Store
	Keys        *keyring.Ring
	Projections Projections
	Directory   Directory
	Accounts    AccountDirectory
	Master      masterkey.Key
	// Pool holds what is not in the log: one-time tokens, counters and files.
	Pool         *pgxpool.Pool
	AccessTokens *accesstoken.Keys
	Post         *mail.Post
	Pusher       Pusher
	Deliveries   *deliveries.Queue
	// PublicURL is where mailed links lead, unless a tenant has pages of its own.
	PublicURL string
	Clock     Clock
}

// Service runs commands.
type Service struct {
	kinds      kinds
	tenants    *aggregate[tenant.Tenant]
	users      *aggregate[user.User]
	sessions   *aggregate[session.Session]
	accounts   *aggregate[account.Account]
	visits     *aggregate[visit]
	unique     uniqueValues
	imports    importGates
	accountIDs AccountDirectory
	clock      Clock

	directory    Directory
	passwords    *password.Hasher
	accessTokens *accesstoken.Keys
	customTokens *tokens.Signer
	providerKey  seal.Key
	onetime      *onetime.Store
	limiter      *ratelimit.Limiter
	files        *files.Store
	post         *mail.Post
	links        links.Builder

	groups       *aggregate[group.Group]
	devices      *aggregate[device.Registration]
	authorities  *aggregate[device.Authority]
	authorityKey seal.Key
	certificates *devicecert.Issuer
	pusher       Pusher

	webhooks   *aggregate[webhook.Endpoints]
	webhookKey seal.Key
	deliveries *deliveries.Queue
}

// New returns a Service.
func New(c Config) *Service {
	kinds, unique := kinds{}, uniqueValues{key: c.Master.Derive(masterkey.HashClaims)}
	return &Service{
		kinds:      kinds,
		tenants:    newAggregate(c, kinds, streams.KindTenant, unique.ofTenant),
		users:      newAggregate(c, kinds, streams.KindUser, unique.ofUser),
		sessions:   newAggregate(c, kinds, streams.KindSession, noClaims[session.Session]),
		accounts:   newAggregate(c, kinds, streams.KindAccount, noClaims[account.Account]),
		visits:     newAggregate(c, kinds, streams.KindVisit, noClaims[visit]),
		unique:     unique,
		imports:    newImportGates(),
		accountIDs: c.Accounts,
		clock:      c.Clock,

		directory:    c.Directory,
		passwords:    password.NewHasher(),
		accessTokens: c.AccessTokens,
		customTokens: tokens.NewSigner(c.Master, masterkey.SignCustomTokens),
		providerKey:  c.Master.Derive(masterkey.SealProviders),
		onetime:      onetime.NewStore(c.Pool, c.Master),
		limiter:      ratelimit.New(c.Pool),
		files:        files.NewStore(c.Pool, c.Keys),
		post:         c.Post,
		links:        links.Builder{PublicURL: c.PublicURL},

		groups:       newAggregate(c, kinds, streams.KindGroup, noClaims[group.Group]),
		devices:      newAggregate(c, kinds, streams.KindDevice, noClaims[device.Registration]),
		authorities:  newAggregate(c, kinds, streams.KindDeviceCA, noClaims[device.Authority]),
		authorityKey: c.Master.Derive(masterkey.WrapDeviceCAKeys),
		certificates: devicecert.NewIssuer(),
		pusher:       c.Pusher,

		webhooks:   newAggregate(c, kinds, streams.KindWebhooks, noClaims[webhook.Endpoints]),
		webhookKey: c.Master.Derive(masterkey.SealWebhookSecrets),
		deliveries: c.Deliveries,
	}
}

// Forget drops an erased user from this instance's memory.
func (s *Service) Forget(stream streams.Name) { s.users.cache.Remove(stream) }

// Request is what comes with every command.
type Request struct {
	Caller domain.Caller
	// Tenant is the tenant that the command acts in. For a command on a user, it is known to exist.
	Tenant string
	// ID is recorded in the events, to match them with log lines.
	ID        string
	Operation idempotency.Operation
	// Address and UserAgent say where the request came from, for rate limits and sessions.
	Address   netip.Addr
	UserAgent string
	// Upgrading is the anonymous user, if any, whose credential came with a sign-up.
	Upgrading domain.Caller
}

// Receipt says that a write is durable and that reads show it.
type Receipt struct {
	// Position is the place in the log of the last event of the stream that was written to.
	Position string
}
