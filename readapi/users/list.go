package users

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readapi/paging"
)

const (
	// The first scan reads firstBudget users for each one that it must find. Each later scan reads growth times as many.
	firstBudget = 10
	growth      = 8
)

var errListTooSlow = domain.Errorf(domain.CodeUnavailable,
	"the query ran past its time limit; narrow the filters, use a cursor in place of offset, leave out includeTotal, or try again")

// listError names the time limit, which a very wide query meets however idle the database is.
func listError(doing string, err error) error {
	if pg.IsTooSlow(err) {
		return fmt.Errorf("%w: %w", errListTooSlow, err)
	}
	return fmt.Errorf("%s: %w", doing, err)
}

type userRow struct {
	at       userCursor
	document []byte
}

// List returns a page of views.User documents.
func (s *Service) List(ctx context.Context, caller domain.Caller, q Query) (paging.Page, error) {
	if err := caller.Authorize(domain.ReadUsers, q.Tenant); err != nil {
		return paging.Page{}, err
	}
	after, err := paging.ParseCursor(q.Cursor, q.continues)
	if err != nil {
		return paging.Page{}, err
	}
	rows, err := s.findPage(ctx, userPlan{Query: q, filters: filtersOf(q.Filter), after: after})
	if err != nil {
		return paging.Page{}, listError("list users", err)
	}
	return paging.New(rows, q.Limit,
		func(r userRow) userCursor { return r.at },
		func(r userRow) (json.RawMessage, error) {
			if r.document != nil {
				return r.document, nil
			}
			u, err := s.userByID(ctx, q.Tenant, r.at.ID)
			if errors.Is(err, user.ErrNotFound) {
				return nil, nil
			}
			return u.Document, err
		})
}

// findPage has two ways to fill a page. Scanning in the list's order and testing each user is quick
// when many match. Sorting all candidates of one filter is quick when few do.
// Statistics cannot tell which holds for one value in one tenant, so it tries both under a growing
// budget, and costs a small multiple of the better one.
func (s *Service) findPage(ctx context.Context, p userPlan) ([]userRow, error) {
	for budget := firstBudget * (p.Offset + p.Limit + 1); ; budget *= growth {
		rows, err := s.userRows(ctx, p, p.scanInOrder(budget))
		if err != nil || len(rows) > p.Limit || p.scanIsExact() {
			return rows, err
		}
		narrow, err := s.narrowFilter(ctx, p.filters, budget)
		if err != nil {
			return nil, err
		}
		if narrow != nil {
			return s.userRows(ctx, p, p.sortCandidates(narrow))
		}
	}
}

// narrowFilter returns a filter whose index holds fewer candidates than the budget, if there is one.
func (s *Service) narrowFilter(ctx context.Context, filters []filter, budget int) (filter, error) {
	for _, f := range filters {
		if n, err := s.count(ctx, countCandidates(f, budget)); err != nil || n < budget {
			return f, err
		}
	}
	return nil, nil
}

// Count returns how many users a filter selects. Unlike a page, it costs more the more there are.
func (s *Service) Count(ctx context.Context, caller domain.Caller, f Filter) (n int, err error) {
	if err := caller.Authorize(domain.ReadUsers, f.Tenant); err != nil {
		return 0, err
	}
	filters := filtersOf(f)
	narrow, err := s.countSource(ctx, filters)
	if err == nil {
		n, err = s.count(ctx, countMatches(f.Tenant, filters, narrow))
	}
	if err != nil {
		return 0, listError("count users", err)
	}
	return n, nil
}

// countSource returns the filter with about the fewest candidates, if there is any filter.
func (s *Service) countSource(ctx context.Context, filters []filter) (narrow filter, err error) {
	if len(filters) == 0 {
		return nil, nil
	}
	if len(filters) == 1 {
		return filters[0], nil
	}
	for budget := paging.MaxLimit; narrow == nil && err == nil; budget *= growth {
		narrow, err = s.narrowFilter(ctx, filters, budget)
	}
	return narrow, err
}

func (s *Service) count(ctx context.Context, query *statement) (int, error) {
	counts, err := pg.Scan(ctx, s.pool, query.sql, query.args, pgx.RowTo[int])
	if err != nil {
		return 0, err
	}
	return counts[0], nil
}

func (s *Service) userRows(ctx context.Context, p userPlan, query *statement) ([]userRow, error) {
	r := userRow{at: userCursor{Sort: p.Sort, Descending: p.Descending}}
	into := []any{&r.at.ID, &r.at.Text, &r.document}
	if p.Sort.byTime() {
		into[1] = &r.at.Time
	}
	return pg.Scan(ctx, s.pool, query.sql, query.args, func(row pgx.CollectableRow) (userRow, error) {
		err := row.Scan(into...)
		return r, err
	})
}
