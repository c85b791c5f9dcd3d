package users

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
)

const (
	// MaxSyncRows bounds one call of Sync.
	MaxSyncRows = 1000
	// maxSyncWrites is how many rows are stored at once, so that the log commits them in groups.
	maxSyncWrites = 64
)

// ErrSyncTooLarge refuses more than MaxSyncRows.
var ErrSyncTooLarge = domain.Errorf(domain.CodeTooLarge, "a sync may hold at most %d users", MaxSyncRows)

var errSyncInterrupted = domain.Errorf(domain.CodeUnavailable,
	"the sync was cut short, and some of its rows may be stored; send it again")

// SyncRow is a row and the user whom it names, or the reason why it could not be read.
type SyncRow struct {
	// ID is empty if the row names its user by their external id.
	ID string
	user.Row
	Refusal error
}

// SyncResult is what became of a row or, in a dry run, what would.
type SyncResult struct {
	Outcome Outcome
	// ID is empty if the row led to no user.
	ID      string
	Refusal error
	// StaysBlocked says that the row's status waits until the user is unblocked.
	StaysBlocked bool
	// StaysInactive says that the row lists a user who was shut out for another reason than being missing.
	StaysInactive bool
	// Evicts says that the row takes over a user who signed up on their own, and closes their ways in.
	Evicts bool
	// Before and After are set in a dry run, for a row that changes something. They have only the attributes that differ.
	Before, After *user.User
}

// SyncReport is the result of Sync. Its position is empty if nothing was stored.
type SyncReport struct {
	command.Receipt
	Results []SyncResult
}

// Sync applies rows as Apply does, each on its own, and gives their results in order.
// After an error some may have been stored, and all are safe to send again.
func (s *Service) Sync(ctx context.Context, req command.Request, rows []SyncRow, dryRun bool) (SyncReport, error) {
	if err := req.Caller.Authorize(domain.WriteUsers, req.Tenant); err != nil {
		return SyncReport{}, err
	}
	if len(rows) > MaxSyncRows {
		return SyncReport{}, ErrSyncTooLarge
	}
	p := &syncPlan{Service: s, req: req, dryRun: dryRun}
	report, err := p.run(ctx, rows)
	if domain.CodeOf(err) == domain.CodeUnavailable || errors.Is(err, eventstore.ErrUnavailable) {
		err = fmt.Errorf("%w: %w", errSyncInterrupted, err)
	}
	return report, err
}

func (p *syncPlan) run(ctx context.Context, rows []SyncRow) (report SyncReport, _ error) {
	// Rows are compared with the read models, which must first show every write that has been stored,
	// acknowledged or not: a sync that was cut short leaves some that are not.
	if _, err := p.awaitLog(ctx); err != nil {
		return report, err
	}
	if err := p.build(ctx, rows); err != nil {
		return report, err
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(maxSyncWrites)
	chains := p.chains()
	for _, chain := range chains {
		group.Go(func() error { return p.storeChain(groupCtx, chain) })
	}
	if err := group.Wait(); err != nil {
		return report, err
	}
	for _, row := range p.rows {
		report.Results = append(report.Results, row.result)
	}
	if p.dryRun || len(chains) == 0 {
		return report, nil
	}
	position, err := p.awaitLog(ctx)
	report.Position = position.String()
	return report, err
}

func (s *Service) awaitLog(ctx context.Context) (eventstore.Position, error) {
	if err := s.users.Projections.Ready(); err != nil {
		return eventstore.Position{}, err
	}
	head, err := s.users.Log.Head(ctx)
	if err != nil {
		return head, err
	}
	return head, s.users.Projections.Await(ctx, head)
}

// storeChain stores rows of which each takes the email that the one before gives up. No append spans two users,
// so in a cycle, such as a swap, the last row's user is without an email until their turn comes.
func (p *syncPlan) storeChain(ctx context.Context, chain []*plannedRow) error {
	last := chain[len(chain)-1]
	releases := chain[0].waitsFor == last && !p.dryRun
	if releases {
		release := func(u user.User) ([]domain.Event, error) { return u.ReleaseEmail(last.hasEmail) }
		if err := p.changeEmail(ctx, last.id, release); err != nil {
			return err
		}
	}
	for _, row := range chain {
		switch {
		case row.result.Outcome == Refused:
		case row.waitsFor != nil && row.waitsFor.result.Outcome == Refused:
			row.refuse(user.ErrEmailTaken)
		case !p.dryRun:
			if err := p.store(ctx, row); err != nil {
				return err
			}
		}
	}
	if !releases || last.result.Outcome != Refused {
		return nil
	}
	// Another request has got in the way of the cycle.
	return p.changeEmail(ctx, last.id, func(u user.User) ([]domain.Event, error) {
		if u.Email != "" {
			return nil, nil
		}
		return u.Patch(user.Patch{Email: domain.Set(last.hasEmail)})
	})
}

// changeEmail leaves a refusal to be reported by the rows that it then stops.
func (p *syncPlan) changeEmail(ctx context.Context, id string, rule userstream.Rule) error {
	req := p.req.Step()
	_, err := p.users.Execute(ctx, req, p.addresses.EmailCommand(req, command.UserRef{ID: id}, rule))
	if isRefusal(err) {
		return nil
	}
	return err
}

func (p *syncPlan) store(ctx context.Context, row *plannedRow) (err error) {
	var applied Applied
	if row.id == "" {
		applied, err = p.CreateFromRow(ctx, p.req.Step(), row.Row)
	} else {
		applied, err = p.update(ctx, p.req.Step(), command.UserRef{ID: row.id}, row.Row, row.rule)
	}
	if row.ID == "" && lostRace(err) {
		applied, err = p.Apply(ctx, p.req.Step(), command.UserRef{}, row.Row)
	}
	switch {
	case isRefusal(err):
		row.refuse(err)
		return nil
	case err == nil:
		row.result.Outcome, row.result.ID = applied.Outcome, applied.ID
		row.result.StaysBlocked = staysBlocked(applied.User, row.Row)
	}
	return err
}

// isRefusal reports whether an error is about one row, rather than about the server.
func isRefusal(err error) bool {
	code := domain.CodeOf(err)
	return code != domain.CodeInternal && code != domain.CodeUnavailable && code != domain.CodeThrottled
}
