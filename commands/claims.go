package commands

import (
	"context"
	"fmt"

	"github.com/rollbook/rollbook/internal/event/streams"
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
