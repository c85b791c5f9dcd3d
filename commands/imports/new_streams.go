package imports

import (
	"context"
	"errors"
	"slices"

	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/bulkappend"
)

// storeFresh is a short way in for the usual row: a new user whom nothing refuses. It leaves all others to store.
// The rows are decided and sealed one after the other, since a goroutine for each would spend as long growing its stack.
func (j *job) storeFresh(ctx context.Context, rows []*importedRow) error {
	ready := make([]*importedRow, 0, len(rows))
	err := j.limits.cores.run(ctx, func(ctx context.Context) error {
		for _, row := range rows {
			if j.draftFresh(ctx, row) {
				ready = append(ready, row)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for some := range slices.Chunk(ready, maxAppends) {
		err := j.limits.appends.runWeighted(ctx, len(some), func(ctx context.Context) error { return j.sendDrafts(ctx, some) })
		if err != nil {
			return err
		}
	}
	return nil
}

// sendDrafts sends all rows together, and then each that the log neither took nor refused, as any command would.
func (j *job) sendDrafts(ctx context.Context, rows []*importedRow) error {
	drafts := make([]eventstore.Append, len(rows))
	for i, row := range rows {
		drafts[i] = row.draft
	}
	var unsure []*importedRow
	for i, outcome := range bulkappend.Send(ctx, j.users.Log, drafts) {
		rows[i].position = outcome.Position
		if unlessRefusal(outcome.Err) != nil {
			unsure = append(unsure, rows[i])
		}
	}
	return j.concurrently(ctx, unsure, func(ctx context.Context, row *importedRow) (err error) {
		row.position, _, err = j.users.Send(ctx, row.draft)
		return unlessRefusal(err)
	})
}

func unlessRefusal(err error) error {
	if errors.Is(err, eventstore.ErrClaimed) || errors.Is(err, eventstore.ErrWrongVersion) || errors.Is(err, eventstore.ErrTooLarge) {
		return nil
	}
	return err
}

func (j *job) draftFresh(ctx context.Context, row *importedRow) bool {
	if !row.fresh || row.password != "" {
		return false
	}
	var empty aggregate.Snapshot[user.User]
	events, refusal := j.decide(row, empty.State)
	if refusal != nil || len(events) == 0 {
		return false
	}
	d, err := j.users.Draft(ctx, j.req, aggregate.Command[user.User]{Stream: row.stream}, &empty, events)
	row.draft = d.Append
	return err == nil
}

func (row *importedRow) stored() bool { return row.position != eventstore.Position{} }
