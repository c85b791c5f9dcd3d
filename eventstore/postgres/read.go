package postgres

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
)

// readAllBytes cuts a read of the whole log short, so that a run of large events cannot fill the memory.
// It is above MaxAppendBytes, so the first record always fits.
const readAllBytes = 4 << 20

// ReadStream implements eventstore.Store.
func (s *Store) ReadStream(ctx context.Context, stream string, after int64, limit int) ([]eventstore.Record, error) {
	return s.ReadStreamOmitting(ctx, stream, after, limit, "")
}

// ReadStreamOmitting implements eventstore.Store. PostgreSQL keeps large values out of line, and does not fetch these.
func (s *Store) ReadStreamOmitting(
	ctx context.Context, stream string, after int64, limit int, omittedType string,
) ([]eventstore.Record, error) {
	if !eventstore.ValidName(stream) {
		return nil, nil
	}
	last := after + min(int64(limit), math.MaxInt64-after)
	// Versions have no gaps, so a range stands in for LIMIT, which would cost a new plan for each call.
	records, err := pg.LookupByText(ctx, s.lookups, `
		SELECT position, stream, version, id, type, metadata, CASE WHEN type <> $4::text THEN data END
		FROM events
		WHERE stream = $1 AND version > $2::text::bigint AND version <= $3::text::bigint
		ORDER BY version`,
		[]string{stream, strconv.FormatInt(after, 10), strconv.FormatInt(last, 10), omittedType}, scanRecord)
	if err != nil {
		return nil, wrapError("read a stream", err)
	}
	return records, nil
}

// ReadAll implements eventstore.Store.
func (s *Store) ReadAll(ctx context.Context, after eventstore.Position, limit int) ([]eventstore.Record, error) {
	records, err := pg.Scan(ctx, s.pool, `
		SELECT position, stream, version, id, type, metadata, data
		FROM (
			SELECT *, sum(length(metadata) + length(data)) OVER (ORDER BY position ROWS UNBOUNDED PRECEDING) AS bytes_so_far
			FROM events
			WHERE position > $1
			ORDER BY position
			LIMIT $2
		) e
		WHERE bytes_so_far <= $3
		ORDER BY position`,
		[]any{fromPosition(after), limit, readAllBytes}, scanRecord)
	if err != nil {
		return nil, wrapError("read the log", err)
	}
	return records, nil
}

// Recent returns the Store for a reader that stays close to the head. Its ReadAll answers from memory with what this
// instance has just committed, so it is not for checking what is stored, and its records must not be modified.
func (s *Store) Recent() eventstore.Store { return recent{s} }

type recent struct{ *Store }

func (r recent) ReadAll(ctx context.Context, after eventstore.Position, limit int) ([]eventstore.Record, error) {
	if records, _, _ := r.tail.since(fromPosition(after)); len(records) > 0 {
		return slices.Clip(records[:min(limit, len(records))]), nil
	}
	return r.Store.ReadAll(ctx, after, limit)
}

const selectHead = `SELECT coalesce(max(position), 0) FROM events`

// Head implements eventstore.Store.
func (s *Store) Head(ctx context.Context) (eventstore.Position, error) {
	ctx, cancel := pg.WithDefaultTimeout(ctx)
	defer cancel()
	var head int64
	if err := s.pool.QueryRow(ctx, selectHead).Scan(&head); err != nil {
		return eventstore.Position{}, wrapError("read the log's head", err)
	}
	return toPosition(head), nil
}

// Reaches implements eventstore.Store. Positions have no gaps here, so each up to the head is one.
func (s *Store) Reaches(ctx context.Context, p eventstore.Position) (bool, error) {
	head, err := s.Head(ctx)
	return err == nil && p.Minor == 0 && !p.After(head), err
}

func scanRecord(row pgx.CollectableRow) (r eventstore.Record, err error) {
	err = row.Scan(&r.Position.Major, &r.Stream, &r.Version, (*[16]byte)(&r.ID), &r.Type, &r.Metadata, &r.Data)
	return r, err
}
