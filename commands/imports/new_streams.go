package imports

import (
	"context"
	"errors"
	"slices"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
)

// findNewStreams marks the rows whose streams have no data key, and so no events.
func (j *job) findNewStreams(ctx context.Context) error {
	var owners []string
	for row := range j.pending() {
		owners = append(owners, row.stream.String())
	}
	if j.dryRun || len(owners) == 0 {
		return nil
	}
	isNew, err := j.users.Keys.WithoutKey(ctx, owners)
	if err != nil {
		return err
	}
	if !j.users.Log.StoresKeys() {
		// One commit serves the batch, where each draft would otherwise wait for its own.
		if err := j.users.Keys.EnsureAll(ctx, owners); err != nil {
			return err
		}
	}
	for row := range j.pending() {
		owner := row.stream.String()
		row.isNew = isNew[owner]
		delete(isNew, owner) // A second row for the stream must see what the first did.
	}
	return nil
}

// storeNew stores the usual row: a new user whom nothing refuses. It leaves all others to store.
// The rows are decided and sealed in one goroutine, so that an import takes no more than its share of the cores.
func (j *job) storeNew(ctx context.Context, rows []*importedRow) error {
	drafted := make([]*importedRow, 0, len(rows))
	err := j.limits.cores.run(ctx, func(ctx context.Context) error {
		for _, row := range rows {
			if j.draftNew(ctx, row) {
				drafted = append(drafted, row)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for chunk := range slices.Chunk(drafted, maxAppends) {
		err := j.limits.appends.runWeighted(ctx, len(chunk), func(ctx context.Context) error {
			return j.concurrently(ctx, chunk, j.sendDraft)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// draftNew reports whether the row has a draft to send. If not, store finds and reports the cause.
func (j *job) draftNew(ctx context.Context, row *importedRow) bool {
	if !row.isNew || row.password != "" {
		return false
	}
	events, err := j.decide(row, user.User{})
	if err != nil || len(events) == 0 {
		return false
	}
	row.draft, err = j.users.DraftFirst(ctx, j.req, row.stream, events)
	return err == nil
}

// sendDraft leaves a row that the log refuses without a position.
func (j *job) sendDraft(ctx context.Context, row *importedRow) (err error) {
	row.position, err = j.users.Send(ctx, row.draft)
	switch {
	case errors.Is(err, eventstore.ErrWrongVersion), errors.Is(err, eventstore.ErrKeyExists),
		errors.Is(err, eventstore.ErrClaimed), errors.Is(err, eventstore.ErrTooLarge):
		return nil
	}
	return err
}

func (row *importedRow) stored() bool { return row.position != eventstore.Position{} }
