package users

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// Edit is an identity provider's change to a user.
type Edit struct {
	// Row returns the change for the user as they are at the append, or for the zero User if they are new.
	// It may run several times, so it must be pure and quick.
	Row func(user.User) (user.Row, error)
	// Password may be empty.
	Password user.Password
}

// Provision gives an identity provider the user whom it asks to create. That is the one who already has the external
// id or the email, and no provider; or else a deleted one with the same external id and userName; or else a new one.
func (s *Service) Provision(ctx context.Context, req command.Request, edit Edit) (Applied, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return Applied{}, err
	}
	row, err := edit.Row(user.User{})
	if err != nil {
		return Applied{}, err
	}
	known, err := s.findProvisionable(ctx, req.Tenant, row)
	if err != nil {
		return Applied{}, err
	}
	if err := s.checkNotAnothersEmail(ctx, req.Tenant, known.ID, row.SCIMUserName.Value()); err != nil {
		return Applied{}, err
	}
	hash, err := s.hashFor(ctx, known.User, edit.Password)
	switch {
	case err != nil:
		return Applied{}, err
	case known.ID == "":
		return s.createWith(ctx, req, func(u user.User, id string, identities []user.Identity) ([]domain.Event, error) {
			return u.CreateProvisioned(id, user.Provisioning{Row: row, PasswordHash: hash}, identities...)
		})
	}
	//nolint:unparam // Its replacement below does give events.
	prepare := func(u user.User) ([]domain.Event, error) { return nil, u.CheckProvisionable(row) }
	if !known.Exists() {
		lastSignIn, err := s.directory.LastSignIn(ctx, req.Tenant, known.ID)
		if err != nil {
			return Applied{}, err
		}
		prepare = func(u user.User) ([]domain.Event, error) {
			if u.Exists() { // Another request has brought them back.
				return nil, user.ErrSCIMUserNameTaken
			}
			return u.Rehire(lastSignIn)
		}
	}
	rule := func(u user.User, id string, _ user.Row) ([]domain.Event, error) {
		return domain.Then(prepare, edit.rule(id, hash))(u)
	}
	return s.update(ctx, req, command.UserRef{ID: known.ID}, row, rule)
}

// Reprovision applies an identity provider's change to an existing user, all in one append.
func (s *Service) Reprovision(ctx context.Context, req command.Request, id string, edit Edit) (Applied, error) {
	ref := command.UserRef{ID: id}
	if err := userstream.CheckTarget(req, ref, userstream.PartnersOnly); err != nil {
		return Applied{}, err
	}
	p, err := s.users.Get(ctx, req.Tenant, id)
	if err != nil {
		return Applied{}, err
	}
	if !p.Exists() {
		return Applied{}, user.ErrNotFound
	}
	row, err := edit.Row(p.User)
	if err != nil {
		return Applied{}, err
	}
	if name := row.SCIMUserName.Value(); name.Key() != p.SCIMUserName.Key() {
		if err := s.checkNotAnothersEmail(ctx, req.Tenant, id, name); err != nil {
			return Applied{}, err
		}
	}
	hash, err := s.hashFor(ctx, p.User, edit.Password)
	if err != nil {
		return Applied{}, err
	}
	return s.update(ctx, req, ref, row, func(u user.User, id string, _ user.Row) ([]domain.Event, error) {
		return edit.rule(id, hash)(u)
	})
}

func (e Edit) rule(id, passwordHash string) func(user.User) ([]domain.Event, error) {
	return func(u user.User) ([]domain.Event, error) {
		row, err := e.Row(u)
		if err != nil {
			return nil, err
		}
		return u.Reprovision(id, user.Provisioning{Row: row, PasswordHash: passwordHash})
	}
}

// findProvisionable returns the user, who may be a deleted one, whom a provider's new user is. The zero Person is none.
func (s *Service) findProvisionable(ctx context.Context, tenantID string, row user.Row) (_ userstream.Person, err error) {
	var id string
	externalID := row.ExternalID.Value()
	if externalID != "" {
		id, err = s.directory.UserIDByExternalID(ctx, tenantID, externalID)
	}
	if err == nil && id == "" {
		id, err = s.directory.UserIDByEmail(ctx, tenantID, row.Email.Value())
	}
	if err == nil && id == "" && externalID != "" {
		id, err = s.directory.DeletedUserIDByExternalID(ctx, tenantID, externalID)
	}
	if err != nil {
		return userstream.Person{}, err
	}
	p, err := s.users.Get(ctx, tenantID, id)
	if !p.Exists() && !p.WasProvisionedAs(row) {
		return userstream.Person{}, err
	}
	return p, err
}

// checkNotAnothersEmail refuses a userName under which a provider already sees a user who has only their email.
func (s *Service) checkNotAnothersEmail(ctx context.Context, tenantID, id string, name user.SCIMUserName) error {
	holder, err := s.directory.UserIDByEmail(ctx, tenantID, user.Email(name))
	if err != nil || holder == "" || holder == id {
		return err
	}
	p, err := s.users.Get(ctx, tenantID, holder)
	if err == nil && p.Exists() && p.SCIMUserName == "" {
		return user.ErrSCIMUserNameTaken
	}
	return err
}

// hashFor returns the user's own hash if it is of the same password, so that sending that again ends no session.
func (s *Service) hashFor(ctx context.Context, u user.User, password user.Password) (string, error) {
	if password == "" {
		return "", nil
	}
	if u.PasswordHash != "" {
		if same, err := s.passwords.Verify(ctx, password, u.PasswordHash); err != nil || same {
			return u.PasswordHash, err
		}
	}
	return s.passwords.Hash(ctx, password)
}
