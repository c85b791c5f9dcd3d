package backup

import (
	"context"
	"errors"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/rollbook/rollbook/ops/terminal"
)

const unknownSize = -1

// progress is a bar that shows only on a terminal.
type progress struct{ *progressbar.ProgressBar }

func newProgress(title string, total int64, options ...progressbar.Option) progress {
	options = append(options, progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond))
	return progress{terminal.Progress(title, total, options...)}
}

// byteProgress counts what is written to it.
func byteProgress(title string, total int64) progress {
	return newProgress(title, total, progressbar.OptionShowBytes(true))
}

// Write never fails, so that no bar can stop the work that it shows.
func (p progress) Write(data []byte) (int, error) {
	p.add(len(data))
	return len(data), nil
}

func (p progress) add(n int) { _ = p.Add(n) }
func (p progress) close()    { _ = p.Finish() }

func orInterrupted(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return errors.New("interrupted")
	}
	return err
}
