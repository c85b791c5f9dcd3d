package imports

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/google/uuid"
	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/portable"
)

var (
	errBatchTooLarge = domain.Errorf(domain.CodeTooLarge,
		"a batch may hold at most %d users, and %d passwords in the clear", portable.MaxRows, portable.MaxPasswords)
	errAccountsID        = domain.Errorf(domain.CodeConflict, "a shared account has this id")
	errImportInterrupted = domain.Errorf(domain.CodeUnavailable,
		"the event log did not take the whole batch in time; send it again")
)

// Row is a user to import, or the reason why a row could not be read as one.
type Row struct {
	portable.User
	Refusal error
}

// Report is the result of Run.
type Report struct {
	command.Receipt
	portable.Report
}

// Run creates those users of a batch who were never here, and says what became of each row.
// After an error some may have been created, and the batch is safe to send again.
func (s *Service) Run(ctx context.Context, req command.Request, batch []Row, dryRun bool) (Report, error) {
	if err := req.Caller.Authorize(domain.ManageTenants, req.Tenant); err != nil {
		return Report{}, err
	}
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err = cmp.Or(err, checkBatch(batch), s.users.Projections.Ready()); err != nil {
		return Report{}, err
	}
	// Several rows may append to one stream. Under one keyed operation, all but the first would pass for its repeats.
	j := &job{Service: s, req: req.Step(), settings: settings, dryRun: dryRun}
	switch err := j.run(ctx, batch); {
	case errors.Is(err, eventstore.ErrUnavailable), errors.Is(err, context.DeadlineExceeded):
		return Report{}, fmt.Errorf("%w: %w", errImportInterrupted, err)
	case err != nil:
		return Report{}, err
	}
	return j.report(ctx)
}

func checkBatch(batch []Row) error {
	passwords := 0
	for i := range batch {
		if batch[i].NeedsHashing() {
			passwords++
		}
	}
	if len(batch) > portable.MaxRows || passwords > portable.MaxPasswords {
		return errBatchTooLarge
	}
	return nil
}

// job is the work on one batch.
type job struct {
	*Service
	req      command.Request
	settings tenant.Settings
	dryRun   bool
	rows     []*importedRow
}

func (j *job) run(ctx context.Context, batch []Row) error {
	err := j.limits.cores.run(ctx, func(context.Context) error {
		for _, row := range batch {
			j.add(row)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := j.refuseAccountIDs(ctx); err != nil {
		return err
	}
	if err := j.findNewStreams(ctx); err != nil {
		return err
	}
	for _, round := range j.rounds() {
		if err := j.storeNew(ctx, round); err != nil {
			return err
		}
		if err := j.concurrently(ctx, slices.DeleteFunc(round, (*importedRow).stored), j.store); err != nil {
			return err
		}
	}
	return nil
}

// concurrently has many rows in flight, so that the log commits them in large groups.
func (j *job) concurrently(
	ctx context.Context, rows []*importedRow, work func(context.Context, *importedRow) error,
) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(maxAppends)
	for _, row := range rows {
		group.Go(func() error { return work(ctx, row) })
	}
	return group.Wait()
}

// refuseAccountIDs may rest on a read model: a shared account's id is drawn at random, so no row knows it any earlier.
func (j *job) refuseAccountIDs(ctx context.Context) error {
	var ids []string
	for row := range j.pending() {
		if !row.DerivedID && uuid.Validate(row.stream.ID) == nil {
			ids = append(ids, row.stream.ID)
		}
	}
	if len(ids) == 0 {
		return nil
	}
	taken, err := j.accountIDs.SharedAccountIDs(ctx, j.req.Tenant, ids)
	for row := range j.pending() {
		if slices.Contains(taken, row.stream.ID) {
			row.refusal = errAccountsID
		}
	}
	return err
}

// rounds puts each row after all earlier ones that share a key with it, so that the earlier always wins.
func (j *job) rounds() (rounds [][]*importedRow) {
	next := make(map[portable.Key]int, 2*len(j.rows))
	for row := range j.pending() {
		n := 0
		for _, key := range row.keys {
			n = max(n, next[key])
		}
		for _, key := range row.keys {
			next[key] = n + 1
		}
		if n == len(rounds) {
			rounds = append(rounds, nil)
		}
		rounds[n] = append(rounds[n], row)
	}
	return rounds
}

// pending yields the rows that have not been refused.
func (j *job) pending() iter.Seq[*importedRow] {
	return func(yield func(*importedRow) bool) {
		for _, row := range j.rows {
			if row.refusal == nil && !yield(row) {
				return
			}
		}
	}
}

// report waits, once for all rows, until reads agree with it.
func (j *job) report(ctx context.Context) (report Report, _ error) {
	var last eventstore.Position
	for _, row := range j.rows {
		if row.position.After(last) {
			last = row.position
		}
	}
	if err := j.users.Projections.Await(ctx, last); err != nil {
		return report, err
	}
	if !j.dryRun && last != (eventstore.Position{}) {
		report.Position = last.String()
	}
	noted := func(note string) bool { return slices.Contains(report.Notes, note) }
	report.Rows = make([]portable.Result, len(j.rows))
	for i, row := range j.rows {
		report.Rows[i] = row.result()
		if report.Rows[i].Outcome == portable.Imported {
			report.Notes = append(report.Notes, slices.DeleteFunc(slices.Compact(row.notes), noted)...)
		}
	}
	return report, nil
}
