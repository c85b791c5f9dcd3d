package history

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/accesslog"
)

// Moment is a point in one stream's past: after its events up to a time, or up to a version.
type Moment struct {
	Time    time.Time
	Version int64
}

func (m Moment) includes(version int64, at time.Time) bool {
	if m.Version > 0 {
		return version <= m.Version
	}
	return !at.After(m.Time)
}

// UserAt returns a user as they were at a moment.
func (s *Service) UserAt(ctx context.Context, caller domain.Caller, tenant, id string, at Moment) (user.User, error) {
	then, err := s.stateAt(ctx, caller, at, streams.User(tenant, id))
	if err == nil && !then.user.Exists() {
		err = domain.Errorf(domain.CodeNotFound, "there was no such user then")
	}
	then.user.PasswordHash = ""
	return then.user, err
}

// AccessAt returns an account's grants as they were at a moment.
func (s *Service) AccessAt(
	ctx context.Context, caller domain.Caller, tenant, id string, at Moment,
) ([]account.Grant, error) {
	then, err := s.accountAt(ctx, caller, tenant, id, at)
	grants := then.account(id).Access()
	accesslog.ShowEach(ctx, grants, len(grants), func(g account.Grant) string { return g.Grantee.ID })
	return grants, err
}

// UserValuesAt returns all that a user held at a moment, as changes from nothing, under the paths of their history.
func (s *Service) UserValuesAt(
	ctx context.Context, caller domain.Caller, tenant, id string, at Moment,
) ([]Change, error) {
	then, err := s.UserAt(ctx, caller, tenant, id, at)
	if err != nil {
		return nil, err
	}
	return valuesOf(describeUser(id, state{user: then}))
}

// AccountValuesAt is UserValuesAt for an account.
func (s *Service) AccountValuesAt(
	ctx context.Context, caller domain.Caller, tenant, id string, at Moment,
) ([]Change, error) {
	then, err := s.accountAt(ctx, caller, tenant, id, at)
	if err != nil {
		return nil, err
	}
	return valuesOf(describeAccount(id, then))
}

func valuesOf(document freeform.Object, err error) ([]Change, error) {
	return diff(nil, "", nil, document), err
}

func (s *Service) accountAt(ctx context.Context, caller domain.Caller, tenant, id string, at Moment) (state, error) {
	for _, stream := range accountStreams(tenant, id) {
		if then, err := s.stateAt(ctx, caller, at, stream); err != nil || then.account(id).Exists() {
			return then, err
		}
	}
	return state{}, domain.Errorf(domain.CodeNotFound, "there was no such account then")
}

func (s *Service) stateAt(ctx context.Context, caller domain.Caller, at Moment, stream streams.Name) (state, error) {
	if err := caller.Authorize(domain.ReadHistory, stream.Tenant); err != nil || !user.ValidID(stream.ID) {
		return state{}, err
	}
	start, err := s.lastSnapshot(ctx, stream, func(c snapshot) bool {
		return !c.hasErasures() && at.includes(c.tip.Version, c.latest)
	})
	if err != nil {
		return state{}, err
	}
	then, version := start.state, start.tip.Version
	err = s.replay(ctx, stream, start, func(next step) (bool, error) {
		if isRedacted(next.event) && stream.Kind == streams.KindAccount {
			return false, errClosed
		}
		if isRedacted(next.event) {
			return false, errErased
		}
		version = next.event.Version
		if !at.includes(version, next.event.Time) {
			return false, nil
		}
		then = next.after
		return true, nil
	})
	if err == nil && version > 0 && version < at.Version {
		err = domain.Errorf(domain.CodeNotFound, "there is no version %d yet; the latest is %d", at.Version, version)
	}
	return then, err
}
