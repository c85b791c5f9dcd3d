package app

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"sync"
	"time"
)

// Routine lines wait for others up to these limits, as a write for each would cost a tenth of a simple request.
const (
	flushDelay = 50 * time.Millisecond
	flushBytes = 64 << 10
)

// newLogger returns a logger of JSON lines, and the function that writes out those still waiting.
func newLogger(to io.Writer, level slog.Level) (logger *slog.Logger, flush func()) {
	buffer := &lineBuffer{to: to}
	return slog.New(urgentHandler{slog.NewJSONHandler(buffer, &slog.HandlerOptions{Level: level}), buffer}), buffer.flush
}

// lineBuffer holds whole lines back for a moment.
type lineBuffer struct {
	mu    sync.Mutex
	to    io.Writer
	lines bytes.Buffer
}

func (b *lineBuffer) Write(line []byte) (int, error) {
	b.mu.Lock()
	if b.lines.Len() == 0 {
		time.AfterFunc(flushDelay, b.flush)
	}
	b.lines.Write(line)
	full := b.lines.Len() > flushBytes
	b.mu.Unlock()
	if full {
		b.flush()
	}
	return len(line), nil
}

func (b *lineBuffer) flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	_, _ = b.lines.WriteTo(b.to) // There is nowhere to report a failure.
	b.lines.Reset()
}

// urgentHandler writes warnings and errors at once, as a crash may follow them.
type urgentHandler struct {
	slog.Handler
	buffer *lineBuffer
}

func (h urgentHandler) Handle(ctx context.Context, record slog.Record) error {
	if record.Level >= slog.LevelWarn {
		defer h.buffer.flush()
	}
	return h.Handler.Handle(ctx, record)
}

func (h urgentHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return urgentHandler{h.Handler.WithAttrs(attrs), h.buffer}
}

func (h urgentHandler) WithGroup(name string) slog.Handler {
	return urgentHandler{h.Handler.WithGroup(name), h.buffer}
}
