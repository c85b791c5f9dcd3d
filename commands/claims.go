package commands

import (
	"context"
	"encoding/base64"
	"fmt"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/seal"
	"github.com/rollbook/rollbook/internal/streams"
)

// kinds holds the aggregate of each kind of stream.
type kinds map[streams.Kind]interface {
	held(context.Context, streams.Name) ([]string, error)
}

// Claims returns the unique values that a stream holds now. A log that moves to another store claims them again there.
func (s *Service) Claims(ctx context.Context, stream streams.Name) ([]string, error) {
	a, known := s.kinds[stream.Kind]
	if !known {
		return nil, fmt.Errorf("this release does not know streams of the kind %q", stream.Kind)
	}
	return a.held(ctx, stream)
}

func (a *aggregate[S]) held(ctx context.Context, stream streams.Name) ([]string, error) {
	var now snapshot[S]
	if err := now.catchUp(ctx, a.Config, stream, toTheEnd); err != nil {
		return nil, err
	}
	return a.claims(stream.Tenant, now.state), nil
}

func noClaims[S any](string, S) []string { return nil }

// userClaims returns the values that a user holds alone. They are keyed hashes, as a store may keep them for ever.
func userClaims(key seal.Key) func(string, user.User) []string {
	return func(tenant string, u user.User) []string {
		if !u.Exists() {
			return nil
		}
		hash := key.Hash("email", tenant, u.Email.Key())
		return []string{"email/" + tenant + "/" + base64.RawURLEncoding.EncodeToString(hash[:])}
	}
}
