package users

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

const (
	// The first scan reads firstBudget users for each one that it must find. Each later scan reads growth times as many.
	firstBudget = 6
	growth      = 16
	// After a scan, up to gatherFactor candidates are gathered for each user that it read.
	gatherFactor = 4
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

// selection is the users of a source who pass a condition.
type selection struct {
	from  source
	where allOf
}

// selectUsers authorises a caller, and resolves their filter.
func selectUsers(caller domain.Caller, f Filter) (selection, error) {
	from, err := sourceOf(caller, f)
	if err != nil {
		return selection{}, err
	}
	where, err := f.resolve()
	return selection{from: from, where: where}, err
}

type userRow struct {
	at       userCursor
	document []byte
}

// List returns a page of views.User documents.
func (s *Service) List(ctx context.Context, caller domain.Caller, q Query) (paging.Page, error) {
	selected, err := selectUsers(caller, q.Filter)
	if err != nil {
		return paging.Page{}, err
	}
	after, err := paging.ParseCursor(q.Cursor, q.continues)
	if err != nil {
		return paging.Page{}, err
	}
	rows, err := s.findRows(ctx, selected, q, after)
	if err != nil {
		return paging.Page{}, listError("list users", err)
	}
	return s.pageOf(ctx, selected, q, rows)
}

func (s *Service) pageOf(ctx context.Context, selected selection, q Query, rows []userRow) (paging.Page, error) {
	accesslog.ShowEach(ctx, rows, q.Limit, func(r userRow) string { return r.at.ID })
	return paging.New(rows, q.Limit,
		func(r userRow) userCursor {
			r.at.Sort, r.at.Descending, r.at.Collated = q.Sort, q.Descending, q.Sort == ByDisplayName
			return r.at
		},
		func(r userRow) (json.RawMessage, error) {
			if r.document != nil {
				return r.document, nil
			}
			u, err := s.userIn(ctx, selected.from, q.Tenant, withID, r.at.ID)
			if errors.Is(err, user.ErrNotFound) {
				return nil, nil
			}
			return u.Document, err
		})
}

// findRows returns one row more than the limit, if there are as many.
// In an order by a path, the users who have no value there follow the others, by creation.
func (s *Service) findRows(ctx context.Context, selected selection, q Query, after *userCursor) ([]userRow, error) {
	p := userPlan{
		order: q.order(), from: selected.from, where: selected.where, after: after, offset: q.Offset, rows: q.Limit + 1,
		lastSignIn: usermodel.NewPath(q.Tenant, usermodel.PathLastSignIn),
	}
	if p.path == nil {
		return s.findPage(ctx, p)
	}
	rest := p
	rest.order = order{column: usermodel.ByCreation, descending: q.Descending}
	rest.where = append(slices.Clip(p.where), negation{hasValue(*p.path)})
	if after != nil && after.Key == "" {
		return s.findPage(ctx, rest)
	}
	rows, err := s.findPage(ctx, p)
	if err != nil || len(rows) == p.rows {
		return rows, err
	}
	rest.after, rest.offset, rest.rows = nil, 0, p.rows-len(rows)
	if len(rows) == 0 && p.offset > 0 {
		skipped, err := s.countUsers(ctx, selection{p.from, append(slices.Clip(p.where), hasValue(*p.path))})
		if err != nil {
			return nil, err
		}
		rest.offset = max(p.offset-skipped, 0)
	}
	more, err := s.findPage(ctx, rest)
	return append(rows, more...), err
}

// findPage has two ways to fill a page. Scanning in the list's order and testing each user is quick
// when many match. Gathering the candidates of some terms and sorting them is quick when few do.
// Statistics cannot tell which holds for one value in one tenant, so it tries both under a growing budget.
func (s *Service) findPage(ctx context.Context, p userPlan) ([]userRow, error) {
	unions := p.unions()
	if len(unions) == 0 {
		return s.userRows(ctx, p, p.scanInOrder(nil))
	}
	if p.scanIsExact() {
		return s.userRows(ctx, p, p.scanInOrder(new(p.offset+p.rows)))
	}
	first := firstBudget * (p.offset + p.rows)
	for budget := first; ; budget *= growth {
		rows, err := s.userRows(ctx, p, p.scanInOrder(&budget))
		if err != nil || len(rows) == p.rows {
			return rows, err
		}
		// The index of trigrams reads all matches, whatever the budget. So a search goes straight to its second scan
		// if, at the first one's rate, that fills half the page.
		if p.isSearch() && budget == first && 2*growth*len(rows) >= p.rows {
			continue
		}
		for _, u := range unions {
			rows, err := s.userRows(ctx, p, p.gather(u, gatherFactor*budget))
			if overBudget := len(rows) == 1 && rows[0].at.ID == ""; !overBudget {
				return rows, err
			}
		}
	}
}

// userRows returns the zero userRow for a row of nulls.
func (s *Service) userRows(ctx context.Context, p userPlan, query *statement) ([]userRow, error) {
	var r userRow
	var key, lastSignIn []byte
	into := []any{&r.at.Text, &r.at.ID, &r.document, &lastSignIn}
	if p.byTime() {
		into[0] = &r.at.Time
	}
	if p.path != nil {
		into = slices.Insert(into, 0, any(&key))
	}
	return pg.Scan(ctx, s.pool, query.sql, query.args, func(row pgx.CollectableRow) (userRow, error) {
		if row.RawValues()[0] == nil {
			return userRow{}, nil
		}
		err := row.Scan(into...)
		if err != nil {
			return r, err
		}
		r.at.Key = base64.RawStdEncoding.EncodeToString(key)
		r.document, err = p.from.document(r.document, lastSignIn)
		return r, err
	})
}
