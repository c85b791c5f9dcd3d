package history

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// Moment is a point in one stream's past: after its events up to a time, or up to a version.
type Moment struct {
	Time    time.Time
	Version int64
}

func (m Moment) includes(e codec.Envelope) bool {
	if m.Version > 0 {
		return e.Version <= m.Version
	}
	return !e.Time.After(m.Time)
}

// UserAt returns a user as they were at a moment.
func (s *Service) UserAt(ctx context.Context, caller domain.Caller, tenant, id string, at Moment) (user.User, error) {
	then, err := s.replay(ctx, caller, at, streams.User(tenant, id))
	if err == nil && !then.holder.Exists() {
		err = domain.Errorf(domain.CodeNotFound, "there was no such user then")
	}
	then.holder.PasswordHash = ""
	return then.holder, err
}

// AccessAt returns an account's grants as they were at a moment.
func (s *Service) AccessAt(ctx context.Context, caller domain.Caller, tenant, id string, at Moment) ([]account.Grant, error) {
	then, err := s.accountAt(ctx, caller, tenant, id, at)
	return then.account().Access(), err
}

// UserValuesAt returns all that a user held at a moment, as changes from nothing, under the paths of their history.
func (s *Service) UserValuesAt(ctx context.Context, caller domain.Caller, tenant, id string, at Moment) ([]Change, error) {
	then, err := s.UserAt(ctx, caller, tenant, id, at)
	if err != nil {
		return nil, err
	}
	return valuesOf(userSubject{id: id, User: then})
}

// AccountValuesAt is UserValuesAt for an account.
func (s *Service) AccountValuesAt(ctx context.Context, caller domain.Caller, tenant, id string, at Moment) ([]Change, error) {
	then, err := s.accountAt(ctx, caller, tenant, id, at)
	if err != nil {
		return nil, err
	}
	return valuesOf(then)
}

func valuesOf(state subject) ([]Change, error) {
	document, err := state.describe()
	return diff(nil, "", nil, document), err
}

func (s *Service) accountAt(ctx context.Context, caller domain.Caller, tenant, id string, at Moment) (accountSubject, error) {
	for _, stream := range accountStreams(tenant, id) {
		if then, err := s.replay(ctx, caller, at, stream); err != nil || then.account().Exists() {
			return then, err
		}
	}
	return accountSubject{}, domain.Errorf(domain.CodeNotFound, "there was no such account then")
}

func (s *Service) replay(ctx context.Context, caller domain.Caller, until Moment, stream streams.Name) (accountSubject, error) {
	then := accountSubject{id: stream.ID}
	if err := caller.Authorize(domain.ReadHistory, stream.Tenant); err != nil || !user.ValidID(stream.ID) {
		return then, err
	}
	var version int64
	err := s.walk(ctx, stream, func(e codec.Envelope) (bool, error) {
		if _, erased := e.Event.(domain.Redacted); erased {
			return false, errErased
		}
		if version = e.Version; !until.includes(e) {
			return false, nil
		}
		then = then.after(e)
		return true, nil
	})
	if err == nil && version > 0 && version < until.Version {
		err = domain.Errorf(domain.CodeNotFound, "there is no version %d yet; the latest is %d", until.Version, version)
	}
	return then, err
}
