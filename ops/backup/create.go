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

// Create downloads a backup from a running server.
// The file gets its name only once all of it is checked and on disk.
func Create(ctx context.Context, from adminclient.Config, path string) (summary archive.Summary, _ error) {
	if path == "" || path == "-" {
		return summary, errors.New("a backup goes to a file, so that it can be checked before it gets its name; give a path")
	}
	if _, err := os.Lstat(path); err == nil {
		return summary, fmt.Errorf("%s exists already; choose another name", path)
	}
	server, err := from.Client()
	if err != nil {
		return summary, err
	}
	partial, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*.partial")
	if err != nil {
		return summary, fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer func() { _ = os.Remove(partial.Name()) }()
	defer partial.Close()

	summary, err = download(ctx, server, partial)
	if err == nil {
		err = publish(partial, path)
	}
	if err != nil {
		return summary, fmt.Errorf("no backup was made: %w", orInterrupted(ctx, err))
	}
	return summary, nil
}

func download(ctx context.Context, server *adminclient.Client, to io.Writer) (archive.Summary, error) {
	request := adminclient.Request{Method: http.MethodGet, Path: []string{"backup"}}
	body, err := server.Download(ctx, request, "application/gzip")
	if err != nil {
		return archive.Summary{}, err
	}
	defer body.Close()
	bar := byteProgress("Backing up", unknownSize)
	defer bar.close()
	file := &errorRecorder{Writer: to}
	summary, err := archive.Check(io.TeeReader(body, io.MultiWriter(file, bar)))
	switch {
	case file.err != nil:
		return summary, file.err
	case err != nil:
		return summary, fmt.Errorf("what the server sent %w; see its log", err)
	}
	return summary, nil
}

// errorRecorder keeps the last write error, to tell a full disk from a bad download.
type errorRecorder struct {
	io.Writer
	err error
}

func (w *errorRecorder) Write(p []byte) (n int, _ error) {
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
