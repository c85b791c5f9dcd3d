package backup

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/internal/store/erasurelist"
	"github.com/rollbook/rollbook/ops/archive"
	"github.com/rollbook/rollbook/ops/logcopy"
)

// RestoreOptions says where and how a backup is restored.
type RestoreOptions struct {
	Into installation.Config
	// CheckOnly stops once the file and the master key have been checked.
	CheckOnly bool
	// ResumeWebhooks leaves the deliveries that were waiting at the backup pending. Otherwise they are marked as failed.
	ResumeWebhooks bool
	// ErasureLists names further lists of erasures, beside the one in the data directory.
	ErasureLists []string
	// Progress receives the progress reports of a long copy to EventStoreDB.
	Progress io.Writer
}

// Restored describes a restore.
type Restored struct {
	archive.Summary
	Erasures Erasures
}

// Restore fills an empty installation from a file.
// It reads the file twice, so that a bad one is refused before anything is created.
func Restore(ctx context.Context, path string, o RestoreOptions) (summary Restored, err error) {
	master, source, err := o.Into.ExistingMasterKey()
	if err != nil {
		return summary, fmt.Errorf("a backup does not hold the master key, and cannot be restored without it: %w", err)
	}
	opened, err := os.Open(path)
	if err != nil {
		return summary, err
	}
	defer opened.Close()
	file := archiveFile{opened}
	summary.Summary, err = file.read(ctx, "Checking", archive.Check)
	switch {
	case err != nil:
		return summary, fmt.Errorf("nothing was restored: %w", orInterrupted(ctx, fmt.Errorf("%s %w", path, err)))
	case !bytes.Equal(summary.Fingerprint, master.Fingerprint()):
		return summary, fmt.Errorf(
			"nothing was restored: the master key %s is not that of the installation that was backed up; "+
				"a backup from before a rotation needs the old key, which would be in master.key.old-%s",
			source, masterkey.Fingerprint(summary.Fingerprint).ID())
	}
	if summary.Erasures, err = readErasures(o, summary.FirstEvent); err != nil {
		return summary, fmt.Errorf("nothing was restored: %w", err)
	}
	if o.CheckOnly {
		return summary, nil
	}

	inst, err := installation.OpenEmpty(ctx, o.Into)
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, inst.Close()) }()
	r := restore{inst: inst, file: file, manifest: summary.Manifest, resumeWebhooks: o.ResumeWebhooks, out: o.Progress}
	r.erasures = &summary.Erasures
	if err := r.validate(ctx); err != nil {
		return summary, fmt.Errorf("nothing was restored: %w", err)
	}
	if err := r.run(ctx); err != nil {
		return summary, fmt.Errorf(
			"the restore is unfinished, and no server will start on it until it has been run again: %w", orInterrupted(ctx, err))
	}
	return summary, nil
}

// restore fills an empty installation. Its first step marks the database so that no server starts on it, and its last
// takes the mark off. The log always goes into PostgreSQL first; to EventStoreDB it then moves as any log does.
type restore struct {
	inst           *installation.Installation
	file           archiveFile
	manifest       archive.Manifest
	erasures       *Erasures
	resumeWebhooks bool
	out            io.Writer
}

// validate runs the checks that need the opened installation. It changes nothing.
func (r restore) validate(ctx context.Context) error {
	var known int64
	if err := r.inst.Writes.QueryRow(ctx, selectSchema).Scan(&known); err != nil {
		return err
	}
	if r.manifest.Schema > known {
		return fmt.Errorf("%s %w: its schema is %d, and this one knows only %d",
			r.file.Name(), archive.ErrNewer, r.manifest.Schema, known)
	}
	for table := range r.manifest.Columns {
		if !slices.Contains(includedTables, table) && !slices.Contains(excludedTables, table) {
			return fmt.Errorf("%s %w: this one does not know the table %q", r.file.Name(), archive.ErrNewer, table)
		}
	}
	// An unfinished move may have left events there. It compares them with ours when it goes on.
	binding, err := r.inst.Binding(ctx)
	if err != nil || r.inst.Store == installation.Postgres || binding.Copying != "" {
		return err
	}
	head, err := r.inst.Log.Head(ctx)
	if err == nil && head != (eventstore.Position{}) {
		return errors.New("that namespace of EventStoreDB is not empty; add a new namespace=NAME to --eventstore-url")
	}
	return err
}

func (r restore) run(ctx context.Context) error {
	if err := r.begin(ctx); err != nil {
		return err
	}
	l := &loader{ctx: ctx, pool: r.inst.Writes, columns: r.manifest.Columns}
	load := func(from io.Reader) (archive.Summary, error) { return archive.Read(from, l) }
	if _, err := r.file.read(ctx, "Restoring", load); err != nil {
		return err
	}
	if err := l.finish(); err != nil {
		return err
	}
	// The backup's stored keys take the place of those that the empty database drew. An older backup has none,
	// and then they are seeded.
	master, err := r.inst.Master.Bind(ctx, r.inst.Writes)
	if err != nil {
		return err
	}
	r.inst.Master = master
	if r.erasures.Scheduled, err = erasurelist.Schedule(ctx, r.inst.Writes, r.erasures.all.Erasures); err != nil {
		return err
	}
	local := postgres.New(r.inst.Writes)
	defer local.Close()
	if err := r.catchUpWebhooks(ctx, local); err != nil {
		return err
	}

	if r.inst.Store == installation.EventStoreDB {
		binding, err := r.inst.Binding(ctx)
		if err == nil {
			_, err = logcopy.Move(ctx, r.inst, binding, installation.EventStoreDB, r.out)
		}
		return err
	}
	if err := rebuildClaims(ctx, r.inst); err != nil {
		return err
	}
	return pg.Transact(ctx, r.inst.Writes, time.Minute, func(tx *pg.Tx) error {
		tx.Queue(`UPDATE log_binding SET store = $1, copying = ''`, installation.Postgres)
		return nil
	})
}

// begin marks the database, and clears what an earlier attempt left.
func (r restore) begin(ctx context.Context) error {
	return pg.Transact(ctx, r.inst.Writes, time.Minute, func(tx *pg.Tx) error {
		tx.Queue(`INSERT INTO log_binding (store, first_event) VALUES ($1, $2) ON CONFLICT DO NOTHING`,
			installation.Restoring, uuid.Nil)
		// A table that is newer than the archive keeps the rows that its migration gave it.
		filled := slices.DeleteFunc(slices.Clone(includedTables), func(table string) bool {
			return r.manifest.Columns[table] == nil
		})
		tx.Queue(`TRUNCATE ` + strings.Join(append(filled, "events", "claims", "purpose_keys", "pending_erasures"), ", "))
		return nil
	})
}

// catchUpWebhooks queues the deliveries that the backed-up server had not queued yet,
// so that the restored server finds only new events.
func (r restore) catchUpWebhooks(ctx context.Context, log eventstore.Store) error {
	queue := deliveries.New(r.inst.Writes)
	if err := queue.CatchUp(ctx, log, r.inst.Keys); err != nil || r.resumeWebhooks {
		return err
	}
	return queue.FailPending(ctx, "it was waiting when a backup was taken, and may have been sent since")
}
