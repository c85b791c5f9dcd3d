package pg_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"testing"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestInstancesThatStartTogetherMigrateOnce(t *testing.T) {
	url, errs := pgtest.NewDatabase(t), make([]error, 6)
	var starting sync.WaitGroup
	for i := range errs {
		pool := connect(t, url, 1)
		starting.Go(func() { errs[i] = pg.Migrate(t.Context(), pool) })
	}
	starting.Wait()
	expect.NoError(t, errors.Join(errs...))

	files, err := filepath.Glob("migrations/*.sql")
	expect.NoError(t, err)
	if applied := value[int](t, connect(t, url, 1), `SELECT count(*) FROM migrations WHERE version_id > 0`); applied != len(files) {
		t.Errorf("%d migrations were applied, of %d", applied, len(files))
	}
}

func TestANewerSchemaIsRefused(t *testing.T) {
	pool := pgtest.NewPool(t)
	known := value[int](t, pool, `SELECT max(version_id) FROM migrations`)
	execute(t, pool, `INSERT INTO migrations (version_id, is_applied) VALUES (9999, true)`)
	want := fmt.Sprintf("cannot migrate the database: a newer Rollbook took it to schema 9999, and this one knows only %d", known)
	if err := pg.Migrate(t.Context(), pool); fmt.Sprint(err) != want {
		t.Errorf("got %v, want %s", err, want)
	}
}
