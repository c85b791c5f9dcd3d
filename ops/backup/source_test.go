package backup

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
	"github.com/rollbook/rollbook/ops/archive"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func TestEveryTableIsKeptOrLeftOut(t *testing.T) {
	rows, _ := pgtest.NewPool(t).Query(t.Context(), `
		SELECT tablename::text FROM pg_tables WHERE schemaname NOT IN ('pg_catalog', 'information_schema') ORDER BY tablename`)
	tables, err := pgx.CollectRows(rows, pgx.RowTo[string])
	expect.NoError(t, err)
	if diff := cmp.Diff(tables, slices.Sorted(slices.Values(slices.Concat(includedTables, excludedTables)))); diff != "" {
		t.Errorf("decide in tables.go whether a backup needs each table (-migrated +listed):\n%s", diff)
	}
}

// busyLog has something happen just before and just after each reading of its head.
type busyLog struct {
	eventstore.Store
	happen func()
}

func (l busyLog) Head(ctx context.Context) (eventstore.Position, error) {
	l.happen()
	defer l.happen()
	return l.Store.Head(ctx)
}

// seen holds an archive's keys and erasures, by owner, and how far its log and its webhooks have come.
type seen struct {
	hasKey, hasMark, created, erased map[string]bool
	head, webhooks                   eventstore.Position
}

func (s *seen) Row(r archive.Row) error {
	var row struct{ Owner, Wrapped, Position string }
	err := json.Unmarshal(r.Values, &row)
	switch r.Table {
	case "data_keys":
		s.hasKey[row.Owner], s.hasMark[row.Owner] = row.Wrapped != "", row.Wrapped == ""
	case "webhook_checkpoint":
		s.webhooks, err = eventstore.ParsePosition(row.Position)
	}
	return err
}

func (s *seen) Event(r eventstore.Record) error {
	s.created[r.Stream], s.erased[r.Stream], s.head = true, r.Version == 2, r.Position
	return nil
}

func TestTablesAndLogAgreeWhateverRacesWithTheCut(t *testing.T) {
	ctx, pool := t.Context(), pgtest.NewPool(t)
	log := postgres.New(pool)
	defer log.Close()
	exec := func(sql string, args ...any) {
		_, err := pool.Exec(ctx, sql, args...)
		expect.NoError(t, err)
	}
	record := func(stream string, after int64) {
		_, err := log.Append(ctx, eventstore.Append{Stream: stream, Expected: after, Events: []eventstore.Event{{ID: uuid.New(), Type: "happened"}}})
		expect.NoError(t, err)
	}
	// Each turn creates a user and erases the last, in the steps that commands, projections and webhooks take.
	var last string
	turn := func() {
		next := uuid.NewString()
		exec(`INSERT INTO data_keys (owner, wrapped) VALUES ($1, 'key')`, next)
		record(next, 0)
		if last != "" {
			record(last, 1)
			waits, err := pg.LockProjections.IsHeld(ctx, pool)
			if expect.NoError(t, err); !waits {
				exec(`UPDATE data_keys SET wrapped = NULL, erased_at = now() WHERE owner = $1`, last)
			}
		}
		exec(`
			UPDATE webhook_checkpoint SET position = (SELECT max(position) FROM events)
			WHERE only_row IN (SELECT only_row FROM webhook_checkpoint FOR UPDATE SKIP LOCKED)`)
		last = next
	}
	turn()
	master, err := masterkey.Parse(masterkey.Generate())
	expect.NoError(t, err)
	inst := &installation.Installation{Writes: pool, Master: master, Log: busyLog{log, turn}, Store: installation.Postgres}
	expect.NoError(t, inst.BindLog(ctx))

	var file bytes.Buffer
	expect.NoError(t, Source{inst}.Backup(ctx, domain.Admin, &file))
	got := &seen{hasKey: map[string]bool{}, hasMark: map[string]bool{}, created: map[string]bool{}, erased: map[string]bool{}}
	_, err = archive.Read(&file, got)
	expect.NoError(t, err)
	if len(got.created) < 2 || got.created[last] {
		t.Fatalf("the archive has %d users, want all but those created after the cut", len(got.created))
	}
	if got.webhooks == (eventstore.Position{}) || got.webhooks.After(got.head) {
		t.Errorf("the webhooks are at %s in a log that ends at %s", got.webhooks, got.head)
	}
	for user := range got.created {
		if !got.hasKey[user] && !got.erased[user] {
			t.Errorf("%s has no key, and the log does not say why", user)
		}
		if !got.hasKey[user] && !got.hasMark[user] {
			t.Errorf("the key of %s is lost", user)
		}
	}
}
