// Package export reads all users of a tenant in the portable format.
package export

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readapi/records"
	"github.com/rollbook/rollbook/readapi/tenants"
	"github.com/rollbook/rollbook/readmodel/sessionmodel"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// Service runs the queries.
type Service struct {
	pool    *pgxpool.Pool
	tenants *tenants.Service
	records *records.Service
}

// New returns a Service.
func New(pool *pgxpool.Pool, tenants *tenants.Service, records *records.Service) *Service {
	return &Service{pool: pool, tenants: tenants, records: records}
}

const (
	exportPage = 250
	// exportStepLimit bounds the queries that pg.Scan does not, as an export has no time limit as a whole.
	exportStepLimit = 5 * time.Second
	// A line's records are bounded so that it can be imported in one append. A larger record has a line to itself.
	recordsPerLine     = 200
	recordBytesPerLine = 128 << 10
)

// Query asks for all users of a tenant.
type Query struct {
	Tenant  string
	Records bool
	// CredentialsOf, unless nil, finds a user's password hash and factors, which no read model holds.
	CredentialsOf func(ctx context.Context, id string) (user.Credentials, error)
}

// exportRow is a user as the read models hold them. A large document and account are read later, one at a time.
type exportRow struct {
	id        string
	createdAt time.Time
	stored    usermodel.Row
	account   []byte
	lastLogin pgtype.Timestamptz
	// records counts those up to the version lastRecord.
	records     int
	lastRecord  int64
	credentials user.Credentials
}

// Users hands write each user, oldest first. It holds no snapshot: a user who exists throughout comes exactly once.
func (s *Service) Users(ctx context.Context, caller domain.Caller, q Query, write func(portable.User) error) error {
	step, cancel := context.WithTimeout(ctx, exportStepLimit)
	defer cancel()
	if _, err := s.tenants.Get(step, caller, q.Tenant); err != nil {
		return err
	}
	nextPage := `tenant = $1 AND ` + usermodel.ByCreation.Predicate + `
		AND (created_at, id) > ($3, $4) ORDER BY created_at, id LIMIT $5`
	for last := (exportRow{}); ; {
		rows, err := s.exportRows(ctx, q.Tenant, nextPage, paging.InlineBytes, last.createdAt, last.id, exportPage)
		if err == nil && q.CredentialsOf != nil {
			err = addCredentials(ctx, q, rows)
		}
		if err != nil || len(rows) == 0 {
			return err
		}
		for _, last = range rows {
			if err := s.exportUser(ctx, q, last, write); err != nil {
				return err
			}
		}
	}
}

func (s *Service) exportRows(
	ctx context.Context, tenantID, which string, maxBytes int, args ...any,
) ([]exportRow, error) {
	rows, err := pg.Scan(ctx, s.pool, `
		SELECT k.id, k.created_at, CASE WHEN small THEN k.document END, CASE WHEN small THEN k.private END,
		       CASE WHEN small THEN a.state END, `+sessionmodel.LastLoginSQL+`, r.count, coalesce(r.max, 0)
		FROM (SELECT * FROM rollbook_users.users WHERE `+which+`) k
		LEFT JOIN LATERAL (SELECT state FROM rollbook_accounts.accounts WHERE tenant = k.tenant AND id = k.id LIMIT 1) a ON true,
		LATERAL (SELECT count(*), max(version) FROM rollbook_records.records WHERE tenant = k.tenant AND user_id = k.id) r,
		LATERAL (SELECT octet_length(k.document) + coalesce(octet_length(k.private), 0)
		                + coalesce(octet_length(a.state), 0) <= $2 AS small) size
		ORDER BY k.created_at, k.id`,
		append([]any{tenantID, maxBytes}, args...), func(from pgx.CollectableRow) (r exportRow, err error) {
			err = from.Scan(&r.id, &r.createdAt, &r.stored.Document, &r.stored.Private, &r.account,
				&r.lastLogin, &r.records, &r.lastRecord)
			return r, err
		})
	if err != nil {
		return nil, fmt.Errorf("export users: %w", err)
	}
	return rows, nil
}

func addCredentials(ctx context.Context, q Query, rows []exportRow) error {
	const concurrency = 4
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(concurrency)
	for i := range rows {
		group.Go(func() (err error) {
			step, cancel := context.WithTimeout(ctx, exportStepLimit)
			defer cancel()
			rows[i].credentials, err = q.CredentialsOf(step, rows[i].id)
			return err
		})
	}
	return group.Wait()
}

func (s *Service) exportUser(ctx context.Context, q Query, row exportRow, write func(portable.User) error) error {
	credentials := row.credentials
	if row.stored.Document == nil {
		found, err := s.exportRows(ctx, q.Tenant, `tenant = $1 AND id = $3`, math.MaxInt32, row.id)
		if err != nil || len(found) == 0 {
			return err
		}
		row = found[0]
	}
	u, err := row.stored.State()
	if err == nil && row.account != nil {
		err = json.Unmarshal(row.account, &u.Account)
	}
	if err != nil {
		return err
	}
	if q.CredentialsOf != nil {
		u.Factors = credentials.Factors
	}
	line := portable.FromUser(row.id, u, sessionmodel.LastLogin(row.lastLogin.Time, u.SignedInElsewhere))
	line.PasswordHash = credentials.PasswordHash
	if !q.Records || row.records == 0 {
		return write(line)
	}
	return s.exportRecords(ctx, q.Tenant, row, line, write)
}

// exportRecords writes a user's line with the first of their records, and further lines with the rest.
func (s *Service) exportRecords(
	ctx context.Context, tenantID string, of exportRow, line portable.User, write func(portable.User) error,
) error {
	written, size := 0, 0
	err := s.records.Each(ctx, tenantID, of.id, of.lastRecord, func(collection user.Collection, document []byte) error {
		size += len(document)
		if size > recordBytesPerLine || len(line.Records) == recordsPerLine {
			if !line.Continues() {
				line.RecordsInAll = of.records
			}
			if err := write(line); err != nil {
				return err
			}
			written += len(line.Records)
			size = len(document)
			line = portable.User{Rollbook: line.Rollbook, ID: line.ID, CreatedAt: line.CreatedAt, RecordsFrom: written + 1}
		}
		line.Records = append(line.Records, portable.Record{Collection: collection})
		return json.Unmarshal(document, &line.Records[len(line.Records)-1])
	})
	if err != nil {
		return err
	}
	return write(line)
}
