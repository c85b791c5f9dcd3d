package main

import (
	"context"
	"fmt"
	"io"

	"github.com/rollbook/rollbook/ops/backup"
)

type restoreCommand struct {
	File string `arg:"" help:"The file that rollbook backup wrote."`

	Installation installationFlags `embed:""`

	Check          bool `env:"-" help:"Only check that the file is whole, and that the master key is its own."`
	ResumeWebhooks bool `env:"-" help:"Send the webhooks that were waiting at the backup. Without it they are marked as failed, and can be redelivered."`
}

func (restoreCommand) Help() string {
	return `It needs the master key of the installation that was backed up: as master.key in the data directory, or as ROLLBOOK_MASTER_KEY.
Give it the flags that serve will get. If it is interrupted, run it again.

Examples:

    mkdir new && cp master.key new/ && rollbook restore rollbook.backup --data new
    ROLLBOOK_MASTER_KEY="$(cat master.key)" rollbook restore rollbook.backup --database-url postgres://...`
}

func (c restoreCommand) Run(ctx context.Context, out io.Writer) error {
	summary, err := backup.Restore(ctx, c.File, backup.RestoreOptions{
		Into: c.Installation.config(), CheckOnly: c.Check, ResumeWebhooks: c.ResumeWebhooks, Progress: out,
	})
	if err != nil {
		return err
	}
	if c.Check {
		_, err = fmt.Fprintf(out, "%s is whole, and the master key is its own: %s.\n", c.File, describeBackup(summary))
		return err
	}
	_, err = fmt.Fprintf(out, "Restored %s.\n"+
		"Start Rollbook with the same flags and master key. It is ready once it has rebuilt the read models.\n",
		describeBackup(summary))
	return err
}
