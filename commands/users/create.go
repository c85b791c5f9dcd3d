package users

import (
	"context"
	"fmt"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/token/oidc"
)

var errNotInvited = domain.Errorf(domain.CodeUnavailable,
	"the user is stored, but their invitation is not; retry with the same Idempotency-Key")

// NewUser describes a user to create. It has a Password, a PasswordHash or neither.
type NewUser struct {
	ExternalID   user.ExternalID
	Email        user.Email
	Password     user.Password
	PasswordHash string
	PersonalInfo user.PersonalInfo
	Attributes   freeform.Object
	// Invite mails the user a link to set their password.
	Invite bool
}

// CreatedUser is the result of Create.
type CreatedUser struct {
	command.Receipt
	ID   string
	User user.User
	// CustomToken signs the user in once.
	CustomToken string
}

// Create registers a user.
func (s *Service) Create(ctx context.Context, req command.Request, n NewUser) (_ CreatedUser, err error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return CreatedUser{}, err
	}
	created := user.Created{
		Email: n.Email, ExternalID: n.ExternalID, PasswordHash: n.PasswordHash, Attributes: n.Attributes,
		Profile: user.NewProfile(n.PersonalInfo), Memberships: user.NewMemberships(),
	}
	if n.Password != "" {
		if created.PasswordHash, err = s.passwords.Hash(ctx, n.Password); err != nil {
			return CreatedUser{}, err
		}
	}
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return CreatedUser{}, err
	}
	id := aggregate.NewID(req)
	identities := s.firstIdentities(req.Tenant, settings, id)
	result, err := s.users.Execute(ctx, req, aggregate.Command[user.User]{
		Stream: streams.User(req.Tenant, id), NewStream: true, Claimed: unique.UserRefusal,
		Decide: func(u user.User) ([]domain.Event, error) { return u.Create(created, identities...) },
	})
	if err != nil {
		return CreatedUser{}, err
	}
	if !result.State.Exists() { // An earlier attempt created the user, who has been erased since.
		return CreatedUser{}, user.ErrNotFound
	}
	if n.Invite {
		if err := s.signIn.Invite(ctx, req, settings, userstream.Person{ID: id, User: result.State}); err != nil {
			return CreatedUser{}, fmt.Errorf("%w: %w", errNotInvited, err)
		}
	}
	token, err := s.customToken(req.Tenant, settings.Trust.ServiceAccount, id, result.Time)
	return CreatedUser{Receipt: result.Receipt(), ID: id, User: result.State, CustomToken: token}, err
}

// firstIdentities links a new user to Firebase, which will know them by our id once a custom token is redeemed there.
func (s *Service) firstIdentities(tenantID string, settings tenant.Settings, id string) []user.Identity {
	project := settings.Trust.ServiceAccount.Project
	if project == "" {
		return nil
	}
	return []user.Identity{s.unique.Identity(tenantID, oidc.Firebase(project).URL, id)}
}
