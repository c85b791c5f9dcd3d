package main

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/rollbook/rollbook/ops/archive"
	"github.com/rollbook/rollbook/ops/backup"
)

type backupCommand struct {
	File   string      `arg:"" help:"The file to write, which must not exist."`
	Server serverFlags `embed:""`
}

func (backupCommand) Help() string {
	return `The master key is NOT in the backup, and nothing can be restored without it. Keep a copy of master.key in another place.

Example:

    rollbook backup "rollbook-$(date +%F).backup"`
}

func (c backupCommand) Run(ctx context.Context, out io.Writer) error {
	summary, err := backup.Create(ctx, c.Server.config(), c.File)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "Wrote and checked %s: %s.\n"+
		"The master key is NOT in it, and nothing can be restored without that key. Keep a copy of it in another place.\n",
		c.File, describeBackup(summary))
	return err
}

func describeBackup(s archive.Summary) string {
	return fmt.Sprintf("%d events and %d other rows, as of %s", s.Events, s.Rows, s.Time.Format(time.RFC3339))
}
