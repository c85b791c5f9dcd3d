package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/rollbook/rollbook/ops/backup"
)

type restoreCommand struct {
	File string `arg:"" help:"The file that rollbook backup wrote."`

	Installation installationFlags `embed:""`

	Erasures       []string `env:"-" sep:"none" placeholder:"FILE" help:"Erase again what this list holds, from rollbook erasures. The list in the data directory always counts."`
	Check          bool     `env:"-" help:"Only check that the file and the lists of erasures are whole, and that the master key is its own."`
	ResumeWebhooks bool     `env:"-" help:"Send the webhooks that were waiting at the backup. Without it they are marked as failed, and can be redelivered."`
}

func (restoreCommand) Help() string {
	return `It needs the master key of the installation that was backed up: as master.key in the data directory, or as ROLLBOOK_MASTER_KEY.
Give it the flags that serve will get. If it is interrupted, run it again.

Examples:

    mkdir new && cp master.key new/ && rollbook restore rollbook.backup --data new --erasures erasures.jsonl
    ROLLBOOK_MASTER_KEY="$(cat master.key)" rollbook restore rollbook.backup --database-url postgres://...`
}

func (c restoreCommand) Run(ctx context.Context, out io.Writer) error {
	summary, err := backup.Restore(ctx, c.File, backup.RestoreOptions{
		Into: c.Installation.config(), CheckOnly: c.Check, ResumeWebhooks: c.ResumeWebhooks, Progress: out,
		ErasureLists: c.Erasures,
	})
	if err != nil {
		return err
	}
	for _, warning := range summary.Erasures.Warnings {
		fmt.Fprintln(os.Stderr, warning)
	}
	if c.Check {
		_, err = fmt.Fprintf(out, "%s is whole, and the master key is its own: %s.\nListed erasures: %d.\n",
			c.File, describeBackup(summary.Summary), summary.Erasures.Listed())
		return err
	}
	_, err = fmt.Fprintf(out, "Restored %s.\n%s\n"+
		"Start Rollbook with the same flags and master key. It is ready once it has rebuilt the read models.\n",
		describeBackup(summary.Summary), describeErasures(summary.Erasures))
	return err
}

func describeErasures(e backup.Erasures) string {
	if len(e.Files) == 0 {
		return "There was no list of erasures, so every erasure since the backup must be repeated.\n" +
			"If you find one, put it in the data directory as erasures.jsonl before you start Rollbook."
	}
	return fmt.Sprintf("Erasures since the backup, by %s: %d. The first start repeats them before it serves.",
		strings.Join(e.Files, " and "), e.Scheduled)
}
