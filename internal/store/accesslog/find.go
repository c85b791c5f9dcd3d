package accesslog

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
)

// Query selects entries. An empty filter selects all.
type Query struct {
	// Tenant's entries come with the backups. Those of the operators' tenant come with all that belongs to no tenant.
	Tenant string
	UserID string
	// Actor is an actor's id, or a kind of actor.
	Actor string
	Kind  Kind
	// From and To include their ends.
	From, To time.Time
	// Since is when the user, or else the tenant, came to be. Exports and backups of everyone count only from then.
	Since time.Time
	// After, unless nil, is the last entry of the page before.
	After *Position
	Limit int
}

// Position is an entry's place in the log.
type Position struct {
	Time  time.Time `json:"time"`
	Row   uuid.UUID `json:"row"`
	Index int       `json:"index"`
}

func (p Position) compare(q Position) int {
	return cmp.Or(p.Time.Compare(q.Time), bytes.Compare(p.Row[:], q.Row[:]), cmp.Compare(p.Index, q.Index))
}

// Found is an entry that was read back.
type Found struct {
	Entry
	Position Position
	row      *storedRow
}

type storedRow struct {
	Source
	second           time.Time
	id               uuid.UUID
	owner            string
	address, entries []byte
}

const rowsPerQuery = 200

// Find returns the entries that a query selects, newest first. It shows all that this instance has recorded.
func (l *Log) Find(ctx context.Context, q Query) ([]Found, error) {
	if err := l.Flush(ctx); err != nil {
		return nil, err
	}
	var found []Found
	for last := (*storedRow)(nil); ; {
		rows, err := l.readRows(ctx, q, last)
		if err != nil {
			return nil, fmt.Errorf("read the access log: %w", err)
		}
		done := len(rows) < rowsPerQuery
		for _, r := range rows {
			// The rows of one second overlap in time, so a full page is final only once its last second has been read.
			if last != nil && len(found) >= q.Limit && r.second.Before(last.second) {
				done = true
				break
			}
			last = r
			if found, err = q.appendMatches(found, last); err != nil {
				return nil, fmt.Errorf("read the access log: %w", err)
			}
		}
		slices.SortFunc(found, func(a, b Found) int { return b.Position.compare(a.Position) })
		found = found[:min(len(found), q.Limit)]
		if done {
			return found, l.openAddresses(ctx, found)
		}
	}
}

// readRows returns the rows that may hold matches, from the newest or from below one.
func (l *Log) readRows(ctx context.Context, q Query, below *storedRow) ([]*storedRow, error) {
	args := pgx.NamedArgs{"tenant": q.Tenant, "limit": rowsPerQuery, "since": q.Since.Truncate(time.Second)}
	where := ""
	filter := func(condition string, values pgx.NamedArgs) {
		where += " AND " + condition
		maps.Copy(args, values)
	}
	if q.UserID != "" {
		filter(`buckets && @buckets`, pgx.NamedArgs{"buckets": []int16{bucket(q.Tenant, q.UserID), everyoneBucket}})
	}
	if q.Actor != "" {
		filter(`@actor IN (actor_id, actor_kind)`, pgx.NamedArgs{"actor": q.Actor})
	}
	if q.Kind != "" {
		filter(`kind = @kind`, pgx.NamedArgs{"kind": q.Kind})
	}
	if !q.From.IsZero() {
		filter(`second >= @from`, pgx.NamedArgs{"from": q.From.Truncate(time.Second)})
	}
	if !q.To.IsZero() {
		filter(`second <= @to`, pgx.NamedArgs{"to": q.To})
	}
	if q.After != nil {
		filter(`second <= @after`, pgx.NamedArgs{"after": q.After.Time})
	}
	if below != nil {
		filter(`(second, id) < (@second, @id)`, pgx.NamedArgs{"second": below.second, "id": below.id})
	}
	const (
		selectRows = `
			SELECT second, id, tenant, kind, actor_kind, actor_id, route, method, everyone, owner, address, entries
			FROM access_log WHERE `
		page = ` ORDER BY second DESC, id DESC LIMIT @limit`
	)
	shared := `tenant = '' AND kind = 'backup' AND second >= @since`
	if q.Tenant == domain.OperatorsTenant {
		shared = `tenant = ''`
	}
	sql := `(` + selectRows + `tenant = @tenant` + where + page + `)
		UNION ALL (` + selectRows + shared + where + page + `)` + page
	// The best index depends on the values, so the statement is planned each time.
	rows, _ := l.pool.Query(ctx, sql, pgx.QueryExecModeCacheDescribe, args)
	return pgx.CollectRows(rows, func(from pgx.CollectableRow) (*storedRow, error) {
		var r storedRow
		return &r, from.Scan(&r.second, &r.id, &r.Tenant, &r.Kind, &r.Actor.Kind, &r.Actor.ID, &r.Route, &r.Method,
			&r.Everyone, &r.owner, &r.address, &r.entries)
	})
}

func (q Query) appendMatches(found []Found, r *storedRow) ([]Found, error) {
	var items []item
	if err := json.Unmarshal(r.entries, &items); err != nil {
		return nil, err
	}
	for i, item := range items {
		at := Position{Time: r.second.Add(time.Duration(item.Microsecond) * time.Microsecond).UTC(), Row: r.id, Index: i}
		e := Entry{Source: r.Source, Time: at.Time, RequestID: item.RequestID, Users: item.Users, Count: item.Count}
		if q.selects(e) && (q.After == nil || at.compare(*q.After) < 0) {
			found = append(found, Found{Entry: e, Position: at, row: r})
		}
	}
	return found, nil
}

// selects applies the filters that a row's columns answer only roughly. Times are shown in milliseconds.
func (q Query) selects(e Entry) bool {
	switch {
	case e.Time.Before(q.From), !q.To.IsZero() && e.Time.Truncate(time.Millisecond).After(q.To):
		return false
	case e.Everyone:
		return !e.Time.Before(q.Since)
	}
	return q.UserID == "" || slices.Contains(e.Users, q.UserID)
}

func (l *Log) openAddresses(ctx context.Context, found []Found) error {
	owners := make([]string, len(found))
	for i, f := range found {
		owners[i] = f.row.owner
	}
	keys, err := l.keysOf(ctx, owners)
	if err != nil {
		return err
	}
	for i, f := range found {
		key, ok := keys[f.row.owner]
		if !ok || f.row.address == nil {
			continue
		}
		plain, err := key.Open(f.row.address, f.row.id[:])
		if err != nil {
			return fmt.Errorf("open an address in the access log: %w", err)
		}
		found[i].Address, _ = netip.AddrFromSlice(plain)
	}
	return nil
}
