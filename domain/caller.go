package domain

// ActorKind says what sort of party caused an event.
type ActorKind string

// The kinds of actor.
const (
	ActorSystem     ActorKind = "system"      // Rollbook itself
	ActorAdmin      ActorKind = "admin"       // the holder of the admin key
	ActorOperator   ActorKind = "operator"    // a named operator; the id is that of a user of OperatorsTenant
	ActorClient     ActorKind = "client"      // a partner; the id is that of its key
	ActorUser       ActorKind = "user"        // a user, signed in or showing a mailed link
	ActorAccountKey ActorKind = "account_key" // a program with an account's API key; the id is the key's
)

// Actor is the party that caused an event.
type Actor struct {
	Kind ActorKind `json:"kind"`
	ID   string    `json:"id,omitzero"`
}

// Scope bounds what a client key may do.
type Scope string

// The scopes of client keys.
const (
	ScopeWrite Scope = "write"
	ScopeRead  Scope = "read"
	ScopeAudit Scope = "audit"
)

// ParseScope reads a scope in any case.
func ParseScope(s string) (Scope, error) {
	return OneOf(s, ScopeWrite, ScopeRead, ScopeAudit)
}

// Action is something a caller may be allowed to do in a tenant.
type Action string

// The actions, each worded to follow "may not".
const (
	ReadUsers      Action = "read users"
	ReadFiles      Action = "read uploaded files"
	WriteUsers     Action = "change users"
	NotifyUsers    Action = "notify others"
	ManageCodes    Action = "issue or check codes for others"
	ReadHistory    Action = "read history"
	ManageWebhooks Action = "manage webhooks"
	ManageTenants  Action = "manage clients"
	ReleaseHolds   Action = "release legal holds"
	// AppointAdmins covers whatever gives someone the powers of a CMS admin, which are those of a write key.
	AppointAdmins Action = "appoint a CMS admin or change one's email"
	// ManageInstallation covers what belongs to no tenant: operators, backups, the mailbox, projections and signing keys.
	ManageInstallation Action = "manage the installation"
)

// Caller is an authenticated actor. The zero Caller may do nothing.
type Caller struct {
	Actor
	// Tenant and Scope bound a client. The admin has neither, and a user has a scope only if they act as the partner.
	Tenant string
	Scope  Scope
	// Session is the id of a user's sign-in, and SessionRevision that of the user whom its credential was
	// checked against.
	Session         string
	SessionRevision int64
	// Acting is set on the routes where a caller acts for an account.
	Acting Acting
	// Operator is set if, and only if, the actor is one.
	Operator *Operator
}

// The callers who act in every tenant.
var (
	System = Caller{Actor: Actor{Kind: ActorSystem}}
	Admin  = Caller{Actor: Actor{Kind: ActorAdmin}}
)

// ErrWrongTenant refuses a credential that belongs to another tenant. Partners match on its text.
var ErrWrongTenant = Errorf(CodeUnauthenticated, "Token clientId does not match request clientId")

// Authorize returns nil if the caller may take the action in the tenant.
func (c Caller) Authorize(action Action, tenant string) error {
	switch {
	case c.Kind == ActorAdmin, c.Kind == ActorSystem:
		return nil
	case c.Operator != nil:
		return c.Operator.authorize(action, tenant)
	case c.Kind != ActorClient && c.Kind != ActorUser:
		return Errorf(CodeUnauthenticated, "a credential is required")
	case c.Tenant != tenant:
		return ErrWrongTenant
	case c.Scope.allows(action):
		return nil
	case c.Kind == ActorUser:
		return Errorf(CodeForbidden, "a user may not %s", action)
	}
	return Errorf(CodeForbidden, "a key with the scope %q may not %s", c.Scope, action)
}

// IsStaff reports whether the caller runs the installation, rather than belonging to a tenant.
func (c Caller) IsStaff() bool {
	return c.Kind != "" && c.Kind != ActorClient && c.Kind != ActorUser && c.Kind != ActorAccountKey
}

// Is reports whether the caller is that very user.
func (c Caller) Is(tenant, userID string) bool {
	return c.Kind == ActorUser && c.Tenant == tenant && c.ID == userID
}

// AuthorizeSelf is Authorize for an action that users may also take on themselves, as may the owners of their account.
func (c Caller) AuthorizeSelf(action Action, tenant, userID string) error {
	if c.Is(tenant, userID) || c.Tenant == tenant && c.Acting == (Acting{Account: userID, Role: RoleOwner}) {
		return nil
	}
	return c.Authorize(action, tenant)
}

// RequireUser returns nil if the caller is a signed-in user of the tenant.
func (c Caller) RequireUser(tenant string) error {
	if !c.Is(tenant, c.ID) {
		return Errorf(CodeUnauthenticated, "a user's token or cookie is required")
	}
	return nil
}

func (s Scope) allows(action Action) bool {
	switch action {
	case ReadUsers:
		return s == ScopeWrite || s == ScopeRead || s == ScopeAudit
	case ReadFiles:
		return s == ScopeWrite || s == ScopeRead
	case WriteUsers, NotifyUsers, ManageCodes, ManageWebhooks, ReleaseHolds, AppointAdmins:
		return s == ScopeWrite
	case ReadHistory:
		return s == ScopeWrite || s == ScopeAudit
	default:
		return false
	}
}
