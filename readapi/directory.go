package readapi

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// Directory is the few lookups that commands make in the read models. They authorise nobody.
type Directory struct {
	queries *Queries
}

// Directory returns the lookups for commands.
func (q *Queries) Directory() Directory { return Directory{queries: q} }

// Settings returns a tenant's settings.
func (d Directory) Settings(ctx context.Context, tenantID string) (tenant.Settings, error) {
	return d.queries.Tenants.SignInSettings(ctx, tenantID)
}

// TenantStatus returns a tenant's status.
func (d Directory) TenantStatus(ctx context.Context, tenantID string) (tenant.Status, error) {
	return d.queries.Tenants.Status(ctx, tenantID)
}

// AwaitTenantCaches returns once every instance goes by the status that each tenant has now.
func (d Directory) AwaitTenantCaches(ctx context.Context) error {
	return d.queries.Tenants.AwaitCaches(ctx)
}

// AnyHeldUser returns the id of a user who is under a legal hold, or nothing.
func (d Directory) AnyHeldUser(ctx context.Context, tenantID string) (string, error) {
	return d.queries.History.AnyHeldUser(ctx, tenantID)
}

// AttachedDevices returns the devices of a user's sessions.
func (d Directory) AttachedDevices(ctx context.Context, tenantID, userID string, u user.User) ([]device.Attached, error) {
	return d.queries.Sessions.AttachedDevices(ctx, tenantID, userID, u)
}

// DeviceCertificate returns the certificate of a device's last registration.
func (d Directory) DeviceCertificate(ctx context.Context, tenantID, id string) (device.Certificate, error) {
	return d.queries.Sessions.Certificate(ctx, tenantID, id)
}

// UserIDByEmail returns the id of the user with an email, or nothing.
func (d Directory) UserIDByEmail(ctx context.Context, tenantID string, email user.Email) (string, error) {
	return d.queries.Users.UserIDByEmail(ctx, tenantID, email)
}

// UserIDByUsername returns the id of the user with a username, or nothing.
func (d Directory) UserIDByUsername(ctx context.Context, tenantID string, name user.Username) (string, error) {
	return d.queries.Users.UserIDByUsername(ctx, tenantID, name)
}

// UserIDByExternalID returns the id of the user with an external id, or nothing.
func (d Directory) UserIDByExternalID(ctx context.Context, tenantID string, id user.ExternalID) (string, error) {
	return d.queries.Users.UserIDByExternalID(ctx, tenantID, id)
}

// DeletedUserIDByExternalID returns the id of the user with an external id who was last deleted, or nothing.
func (d Directory) DeletedUserIDByExternalID(ctx context.Context, tenantID string, id user.ExternalID) (string, error) {
	return d.queries.Users.DeletedUserIDByExternalID(ctx, tenantID, id)
}

// Users returns, by id, the users who have any of some keys.
func (d Directory) Users(ctx context.Context, tenantID string, keys user.Keys) (map[string]user.User, error) {
	return d.queries.Users.ByKeys(ctx, tenantID, keys)
}

// LastSignIn returns when a user last signed in, or the zero time.
func (d Directory) LastSignIn(ctx context.Context, tenantID, userID string) (time.Time, error) {
	return d.queries.Sessions.LastSignIn(ctx, tenantID, userID)
}

// IdentityHolder returns the user whom an outside identity signs in as, and when one was last deleted.
func (d Directory) IdentityHolder(
	ctx context.Context, tenantID, key string,
) (userID string, retired time.Time, err error) {
	return d.queries.Users.IdentityHolder(ctx, tenantID, key)
}

// SharedAccountIDs returns those of the ids that shared accounts have.
func (d Directory) SharedAccountIDs(ctx context.Context, tenantID string, ids []string) ([]string, error) {
	return d.queries.Accounts.SharedAccountIDs(ctx, tenantID, ids)
}

// OrganisationRoles returns a user's role by the id of each of their active organisations.
func (d Directory) OrganisationRoles(ctx context.Context, tenantID, userID string) (map[string]domain.Role, error) {
	return d.queries.Accounts.OrganisationRoles(ctx, tenantID, userID)
}

// LiveSessionIDs returns a page of a user's live sessions of a kind, newest first.
func (d Directory) LiveSessionIDs(
	ctx context.Context, tenantID, userID string, kind session.Kind, offset, limit int,
) ([]string, error) {
	return d.queries.Sessions.LiveIDs(ctx, tenantID, userID, kind, offset, limit)
}

// CountGroups returns how many groups of a kind a tenant has.
func (d Directory) CountGroups(ctx context.Context, tenantID string, kind group.Kind) (int, error) {
	return d.queries.Groups.Count(ctx, tenantID, kind)
}
