package backup

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/event/streams"
)

const (
	streamsPerPage = 2000
	// concurrentStreams lets their reads share round trips.
	concurrentStreams = 64
)

// rebuildClaims has each stream of a log in PostgreSQL claim the unique values that it holds.
// That decrypts every event, so it also proves that the keys and the log belong together.
func rebuildClaims(ctx context.Context, inst *installation.Installation) error {
	services := commands.New(commands.Config{Log: inst.Log, Keys: inst.Keys, Master: inst.Master})
	bar := newProgress("Checking streams", unknownSize)
	defer bar.close()
	for after := ""; ; {
		// CollectRows reports the query's error too.
		rows, _ := inst.Writes.Query(ctx,
			`SELECT stream FROM events WHERE stream > $1 AND version = 1 ORDER BY stream LIMIT $2`, after, streamsPerPage)
		names, err := pgx.CollectRows(rows, pgx.RowTo[string])
		if err != nil || len(names) == 0 {
			return err
		}
		claims, err := claimsOf(ctx, services, names)
		if err != nil {
			return err
		}
		_, err = inst.Writes.CopyFrom(ctx, pgx.Identifier{"claims"}, []string{"value", "stream"}, pgx.CopyFromRows(claims))
		if err != nil {
			return fmt.Errorf("cannot store claims: %w", err)
		}
		bar.add(len(names))
		after = names[len(names)-1]
	}
}

// claimsOf returns rows of a value and its stream.
func claimsOf(ctx context.Context, services *commands.Services, names []string) (claims [][]any, _ error) {
	held := make([][]string, len(names))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(concurrentStreams)
	for i, name := range names {
		group.Go(func() error {
			stream, err := streams.Parse(name)
			if err == nil {
				held[i], err = services.Claims(ctx, stream)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for i, values := range held {
		for _, value := range values {
			claims = append(claims, []any{value, names[i]})
		}
	}
	return claims, nil
}
