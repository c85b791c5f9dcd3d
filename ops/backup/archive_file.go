package backup

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/rollbook/rollbook/ops/archive"
)

// archiveFile can be read more than once.
type archiveFile struct{ *os.File }

func (f archiveFile) read(
	ctx context.Context, title string, with func(io.Reader) (archive.Summary, error),
) (archive.Summary, error) {
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return archive.Summary{}, errors.New("is not a regular file")
	}
	defer context.AfterFunc(ctx, func() { _ = f.Close() })()
	bar := byteProgress(title, max(1, info.Size()))
	defer bar.close()
	return with(io.TeeReader(io.NewSectionReader(f, 0, info.Size()), bar))
}
