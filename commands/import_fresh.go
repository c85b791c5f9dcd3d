package commands

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
)

// storeFresh is a short way in for the usual row: a new user whom nothing refuses. It leaves all others to store.
// The rows are decided and sealed one after the other, since a goroutine for each would spend as long growing its stack.
func (j *importJob) storeFresh(ctx context.Context, rows []*importedRow) error {
	var ready []*importedRow
	appends := make(map[*importedRow]eventstore.Append, len(rows))
	err := j.imports.cores.pass(ctx, func(ctx context.Context) error {
		for _, row := range rows {
			if request, ok := j.draftFresh(ctx, row); ok {
				ready, appends[row] = append(ready, row), request
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return j.atOnce(ctx, ready, func(ctx context.Context, row *importedRow) error {
		return j.imports.appends.pass(ctx, func(ctx context.Context) (err error) {
			row.position, _, err = j.users.send(ctx, appends[row])
			if errors.Is(err, eventstore.ErrClaimed) || errors.Is(err, eventstore.ErrWrongVersion) || errors.Is(err, eventstore.ErrTooLarge) {
				return nil
			}
			return err
		})
	})
}

func (j *importJob) draftFresh(ctx context.Context, row *importedRow) (_ eventstore.Append, ok bool) {
	if !row.fresh || row.password != "" {
		return eventstore.Append{}, false
	}
	var empty snapshot[user.User]
	events, refusal := j.decide(row, empty.state)
	if refusal != nil || len(events) == 0 {
		return eventstore.Append{}, false
	}
	d, err := j.users.draft(ctx, j.req, command[user.User]{stream: row.stream}, &empty, events)
	return d.Append, err == nil
}

func (row *importedRow) stored() bool { return row.position != eventstore.Position{} }
