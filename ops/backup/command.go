package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/archive"
)

// Command is `rollbook backup`.
type Command struct {
	File   string            `arg:"" help:"The file to write, which must not exist."`
	Server adminclient.Flags `embed:""`
}

// Help gives the long part of --help.
func (*Command) Help() string {
	return `The master key is NOT in the backup, and nothing can be restored without it. Keep a copy of master.key in another place.

Example:

    rollbook backup "rollbook-$(date +%F).backup"`
}

// Run gives the file its name only once all of it is checked and on disk.
func (c *Command) Run(ctx context.Context, out io.Writer) error {
	if c.File == "" || c.File == "-" {
		return errors.New("a backup goes to a file, so that it can be checked before it gets its name; give a path")
	}
	if _, err := os.Lstat(c.File); err == nil {
		return fmt.Errorf("%s exists already; choose another name", c.File)
	}
	server, err := c.Server.Client()
	if err != nil {
		return err
	}
	partial, err := os.CreateTemp(filepath.Dir(c.File), filepath.Base(c.File)+".*.partial")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", c.File, errors.Unwrap(err))
	}
	defer func() { _ = os.Remove(partial.Name()) }()
	defer partial.Close()

	summary, err := download(ctx, server, partial)
	if err == nil {
		err = publish(partial, c.File)
	}
	if err != nil {
		return fmt.Errorf("no backup was made: %w", orInterrupted(ctx, err))
	}
	_, err = fmt.Fprintf(out, "Wrote and checked %s: %s.\n"+
		"The master key is NOT in it, and nothing can be restored without that key. Keep a copy of it in another place.\n",
		c.File, describe(summary))
	return err
}

func download(ctx context.Context, server *adminclient.Client, to io.Writer) (archive.Summary, error) {
	body, err := server.Download(ctx, adminclient.Request{Method: http.MethodGet, Path: []string{"backup"}}, "application/gzip")
	if err != nil {
		return archive.Summary{}, err
	}
	defer body.Close()
	bar := byteProgress("Backing up", unknownSize)
	defer bar.close()
	file := &watchedWriter{Writer: to}
	summary, err := archive.Check(io.TeeReader(body, io.MultiWriter(file, bar)))
	switch {
	case file.err != nil:
		return summary, file.err
	case err != nil:
		return summary, fmt.Errorf("what the server sent %w; see its log", err)
	}
	return summary, nil
}

// watchedWriter tells a full disk from a bad download.
type watchedWriter struct {
	io.Writer
	err error
}

func (w *watchedWriter) Write(p []byte) (n int, _ error) {
	n, w.err = w.Writer.Write(p)
	return n, w.err
}

func publish(partial *os.File, path string) error {
	if err := errors.Join(partial.Sync(), partial.Close()); err != nil {
		return err
	}
	if err := os.Rename(partial.Name(), path); err != nil {
		return err
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
