package users

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// Outcome is what became of a row.
type Outcome string

// The outcomes of a row.
const (
	Created   Outcome = "created"
	Updated   Outcome = "updated"
	Unchanged Outcome = "unchanged"
	Refused   Outcome = "refused"
)

// Applied is the result of applying a row.
type Applied struct {
	command.Receipt
	Outcome Outcome
	ID      string
	User    user.User
}

// Apply applies a row to the user whom ref names. It appends nothing if nothing changes, and never lifts a block.
// A status other than active ends the user's sessions.
//
// If ref has no id, the row is for the user with its external id; or else for the user with its email, if they have
// no external id (see user.Adopt); or else for a new user.
func (s *Service) Apply(ctx context.Context, req command.Request, ref command.UserRef, row user.Row) (Applied, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return Applied{}, err
	}
	if ref.ID != "" {
		if !user.ValidID(ref.ID) {
			return Applied{}, user.ErrNotFound
		}
		return s.update(ctx, req, ref, row, user.User.ApplyRow)
	}
	// A refusal waits until reads show its cause, so the next attempt finds whoever has won a race.
	const maxAttempts = 3
	for attempt := 1; ; attempt++ {
		applied, err := s.findAndApply(ctx, req, row)
		if !lostRace(err) || attempt == maxAttempts {
			return applied, err
		}
	}
}

func lostRace(err error) bool {
	return errors.Is(err, user.ErrNotFound) || errors.Is(err, user.ErrExternalIDTaken) || errors.Is(err, user.ErrEmailTaken)
}

// CreateFromRow is Apply for a row that must make a new user.
func (s *Service) CreateFromRow(ctx context.Context, req command.Request, row user.Row) (Applied, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return Applied{}, err
	}
	applied, err := s.createWith(ctx, req, func(u user.User, id string, identities []user.Identity) ([]domain.Event, error) {
		return u.CreateFromRow(id, row, identities...)
	})
	if err == nil && !applied.User.Exists() { // An earlier attempt created the user, who has been erased since.
		err = user.ErrNotFound
	}
	return applied, err
}

// creationRule makes a user of an empty stream, with the id and the first identities that were chosen for them.
type creationRule func(u user.User, id string, identities []user.Identity) ([]domain.Event, error)

func (s *Service) createWith(ctx context.Context, req command.Request, rule creationRule) (Applied, error) {
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return Applied{}, err
	}
	id := aggregate.NewID(req)
	identities := s.firstIdentities(req.Tenant, settings, id)
	result, err := s.users.Execute(ctx, req, aggregate.Command[user.User]{
		Stream: streams.User(req.Tenant, id), NewStream: true, Claimed: unique.UserRefusal,
		Decide: func(u user.User) ([]domain.Event, error) { return rule(u, id, identities) },
	})
	return Applied{Receipt: result.Receipt(), Outcome: Created, ID: id, User: result.State}, err
}

func (s *Service) findAndApply(ctx context.Context, req command.Request, row user.Row) (Applied, error) {
	externalID := row.ExternalID.Value()
	if externalID == "" {
		return s.CreateFromRow(ctx, req, row)
	}
	id, err := s.directory.UserIDByExternalID(ctx, req.Tenant, externalID)
	if err != nil {
		return Applied{}, err
	}
	if id != "" {
		return s.update(ctx, req, command.UserRef{ID: id}, row, applyByExternalID)
	}
	if id, err = s.directory.UserIDByEmail(ctx, req.Tenant, row.Email.Value()); err != nil {
		return Applied{}, err
	}
	if id != "" {
		return s.update(ctx, req, command.UserRef{ID: id}, row, user.User.Adopt)
	}
	return s.CreateFromRow(ctx, req, row)
}

// rowRule decides what a row does to the user with an id.
type rowRule func(u user.User, id string, row user.Row) ([]domain.Event, error)

// applyByExternalID checks against the log what the read model said.
func applyByExternalID(u user.User, id string, row user.Row) ([]domain.Event, error) {
	if u.ExternalID != row.ExternalID.Value() {
		return nil, user.ErrNotFound
	}
	return u.ApplyRow(id, row)
}

func (s *Service) update(
	ctx context.Context, req command.Request, ref command.UserRef, row user.Row, rule rowRule,
) (Applied, error) {
	outcome := Updated
	var was user.User
	decide := func(u user.User) ([]domain.Event, error) {
		was = u
		events, err := rule(u, ref.ID, row)
		if outcome = Updated; len(events) == 0 {
			outcome = Unchanged
		}
		return events, err
	}
	c := userstream.Command(req, ref, decide)
	if email, given := row.Email.Get(); given {
		adoptMail := s.addresses.EmailCommand(req, ref, decide).BeforeAppend
		c.BeforeAppend = func(ctx context.Context, u user.User) error {
			if u.Email == email {
				return nil
			}
			return adoptMail(ctx, u)
		}
	}
	result, err := s.users.Execute(ctx, req, c)
	if err == nil && len(result.State.Account.Evicting) > 0 {
		// The change is durable whatever happens here: reactions.FinishDepartures does what is left.
		ctx, cancel := context.WithTimeout(ctx, aggregate.StoreTimeout)
		defer cancel()
		_ = s.grantees.ResumeEviction(ctx, req.Tenant, ref.ID)
	}
	// A first load, which meets users who are not its own yet, must not mail them in bulk.
	if err == nil && was.KeptElsewhere() {
		err = s.signIn.NotifyOfPartnersChange(ctx, req, ref.ID, was, result.State)
	}
	return Applied{Receipt: result.Receipt(), Outcome: outcome, ID: ref.ID, User: result.State}, err
}
