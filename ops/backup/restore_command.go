package backup

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/ops/archive"
)

// RestoreCommand is `rollbook restore`.
type RestoreCommand struct {
	File string `arg:"" help:"The file that rollbook backup wrote."`

	installation.Flags `embed:""`

	Check          bool `env:"-" help:"Only check that the file is whole, and that the master key is its own."`
	ResumeWebhooks bool `env:"-" help:"Send the webhooks that were waiting at the backup. Without it they are marked as failed, and can be redelivered."`
}

// Help gives the long part of --help.
func (*RestoreCommand) Help() string {
	return `It needs the master key of the installation that was backed up: as master.key in the data directory, or as ROLLBOOK_MASTER_KEY.
Give it the flags that serve will get. If it is interrupted, run it again.

Examples:

    mkdir new && cp master.key new/ && rollbook restore rollbook.backup --data new
    ROLLBOOK_MASTER_KEY="$(cat master.key)" rollbook restore rollbook.backup --database-url postgres://...`
}

// Run reads the file twice, so that a bad one is refused before anything is created.
func (c *RestoreCommand) Run(ctx context.Context, out io.Writer) (err error) {
	master, source, err := c.ExistingMasterKey()
	if err != nil {
		return fmt.Errorf("a backup does not hold the master key, and cannot be restored without it: %w", err)
	}
	opened, err := os.Open(c.File)
	if err != nil {
		return err
	}
	defer opened.Close()
	file := archiveFile{opened}
	summary, err := file.read(ctx, "Checking", archive.Check)
	switch {
	case err != nil:
		return fmt.Errorf("nothing was restored: %w", orInterrupted(ctx, fmt.Errorf("%s %w", c.File, err)))
	case !bytes.Equal(summary.Fingerprint, master.Fingerprint()):
		return fmt.Errorf("nothing was restored: the master key %s is not that of the installation that was backed up", source)
	case c.Check:
		_, err = fmt.Fprintf(out, "%s is whole, and the master key is its own: %s.\n", c.File, describe(summary))
		return err
	}

	site, err := installation.OpenEmpty(ctx, c.Flags)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, site.Close()) }()
	r := restore{site: site, file: file, manifest: summary.Manifest, resumeWebhooks: c.ResumeWebhooks, out: out}
	if err := r.admit(ctx); err != nil {
		return fmt.Errorf("nothing was restored: %w", err)
	}
	if err := r.run(ctx); err != nil {
		return fmt.Errorf("the restore is unfinished, and no server will start on it until it has been run again: %w", orInterrupted(ctx, err))
	}
	_, err = fmt.Fprintf(out, "Restored %s.\nStart Rollbook with the same flags and master key. It is ready once it has rebuilt the read models.\n",
		describe(summary))
	return err
}

// archiveFile can be read more than once.
type archiveFile struct{ *os.File }

func (f archiveFile) read(ctx context.Context, title string, with func(io.Reader) (archive.Summary, error)) (archive.Summary, error) {
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return archive.Summary{}, errors.New("is not a regular file")
	}
	defer context.AfterFunc(ctx, func() { _ = f.Close() })()
	bar := byteProgress(title, max(1, info.Size()))
	defer bar.close()
	return with(io.TeeReader(io.NewSectionReader(f, 0, info.Size()), bar))
}
