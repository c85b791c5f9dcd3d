package signin

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"strings"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var errIdentityTaken = domain.Errorf(domain.CodeConflict,
	"this identity was linked to another user just now; try again")

// claimRefusal names the identity before the email: a concurrent request with the same ID token takes both.
func claimRefusal(taken []string) error {
	if unique.HasIdentity(taken) {
		return errIdentityTaken
	}
	return unique.UserRefusal(taken)
}

// registration is a user who signs themself up.
type registration struct {
	id string
	// newStream says that the id was drawn for this request.
	newStream  bool
	created    user.Created
	identities []user.Identity
	// details is applied in the same append. With no username in it, one is made from the email.
	details   user.Patch
	anonymous bool
	// byLinkAlone says that an anonymous user with this id asked for the link, and someone who may not be
	// them is using it.
	byLinkAlone bool
}

// newRegistration is for a new user, or for the anonymous one that the request upgrades.
func (s *Service) newRegistration(req command.Request) registration {
	if req.Upgrading.RequireUser(req.Tenant) == nil {
		return registration{id: req.Upgrading.ID}
	}
	return registration{id: aggregate.NewID(req), newStream: true}
}

func (r registration) decide(u user.User) ([]domain.Event, error) {
	create := func(u user.User) ([]domain.Event, error) { return u.Create(r.created, r.identities...) }
	switch {
	case u.Anonymous() && r.byLinkAlone:
		return u.UpgradeByLink(r.created.Email, r.created.PasswordHash)
	case u.Anonymous():
		return u.Upgrade(r.created, r.identities...)
	case r.anonymous:
		return domain.Then(create, user.User.BecomeAnonymous)(u)
	}
	return create(u)
}

func (s *Service) register(
	ctx context.Context, req command.Request, r registration,
) (aggregate.Outcome[user.User], error) {
	const maxAttempts = 5
	if err := r.details.CheckSelfService(); err != nil {
		return aggregate.Outcome[user.User]{}, err
	}
	if len(r.identities) == 0 {
		if err := s.checkLocalSignIn(ctx, req.Tenant, r.created.Email); err != nil {
			return aggregate.Outcome[user.User]{}, err
		}
	}
	r.created.SelfRegistered, r.created.Memberships = true, user.NewMemberships()
	_, chosen := r.details.Username.Get()
	suffix := ""
	for attempt := 1; ; attempt++ {
		if !chosen && r.created.Email != "" {
			r.details.Username = domain.Set(user.SuggestUsername(r.created.Email, suffix))
		}
		result, err := s.users.Execute(ctx, req.As(r.id), aggregate.Command[user.User]{
			Stream: streams.User(req.Tenant, r.id), NewStream: r.newStream, Claimed: claimRefusal,
			Decide: domain.Then(r.decide, func(u user.User) ([]domain.Event, error) { return u.Patch(r.details) }),
		})
		if !errors.Is(err, user.ErrUsernameTaken) || chosen || attempt == maxAttempts {
			return result, err
		}
		suffix = "_" + strings.ToLower(rand.Text()[:5])
	}
}

// checkEmailFree refuses early. It is the claim that keeps an email to one user.
func (s *Service) checkEmailFree(ctx context.Context, tenantID string, email user.Email) error {
	if holder, err := s.directory.UserIDByEmail(ctx, tenantID, email); err != nil || holder != "" {
		return cmp.Or(err, user.ErrEmailTaken)
	}
	return nil
}
