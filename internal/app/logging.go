package app

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"runtime"
	"strings"
	"sync"
	"time"
)

// Lines are buffered up to these limits, as a write for each would cost a tenth of a simple request.
const (
	flushDelay = 50 * time.Millisecond
	flushBytes = 64 << 10
)

// newLogger returns a logger of JSON lines, and the function that flushes its buffer.
func newLogger(to io.Writer, level slog.Level) (logger *slog.Logger, flush func()) {
	buffer := &lineBuffer{to: to}
	handler := slog.NewJSONHandler(buffer, &slog.HandlerOptions{Level: level})
	return slog.New(flushingHandler{handler, buffer}), buffer.flush
}

// withoutOIDCLibrary drops what that library writes to the default logger: a warning for each bad request,
// with text that the client chose. The request's own line says enough.
type withoutOIDCLibrary struct{ slog.Handler }

func (h withoutOIDCLibrary) Handle(ctx context.Context, record slog.Record) error {
	caller, _ := runtime.CallersFrames([]uintptr{record.PC}).Next()
	if strings.HasPrefix(caller.Function, "github.com/zitadel/oidc/") {
		return nil
	}
	return h.Handler.Handle(ctx, record)
}

// lineBuffer buffers whole lines, and flushes them by age and size.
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

// flushingHandler writes warnings and errors at once, as a crash may follow them.
type flushingHandler struct {
	slog.Handler
	buffer *lineBuffer
}

func (h flushingHandler) Handle(ctx context.Context, record slog.Record) error {
	if record.Level >= slog.LevelWarn {
		defer h.buffer.flush()
	}
	return h.Handler.Handle(ctx, record)
}

func (h flushingHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return flushingHandler{h.Handler.WithAttrs(attrs), h.buffer}
}

func (h flushingHandler) WithGroup(name string) slog.Handler {
	return flushingHandler{h.Handler.WithGroup(name), h.buffer}
}
