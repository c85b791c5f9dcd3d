package localpg

import (
	"bytes"
	"context"
	"log/slog"
	"strings"
	"sync/atomic"
)

// clientLost is what PostgreSQL logs for a statement that we gave up on, such as one of a replay that was cancelled.
const clientLost = "FATAL: connection to client lost"

// output passes a process's stderr to our log, line by line.
type output struct {
	log *slog.Logger
	// serving is false during start and stop, whose messages are routine.
	serving atomic.Bool
	// firstError is the first line, outside of serving, that may explain a failure.
	firstError string
	partial    []byte
}

func (o *output) Write(p []byte) (int, error) {
	o.partial = append(o.partial, p...)
	for {
		line, rest, complete := bytes.Cut(o.partial, []byte("\n"))
		if !complete {
			return len(p), nil
		}
		o.partial = rest
		o.line(strings.Join(strings.Fields(string(line)), " "))
	}
}

func (o *output) line(text string) {
	routine := text == "" || text == clientLost || strings.HasPrefix(text, "LOG:")
	level := slog.LevelDebug
	switch serving := o.serving.Load(); {
	case serving && routine:
		level = slog.LevelInfo
	case serving:
		level = slog.LevelWarn
	case !routine && o.firstError == "":
		o.firstError = strings.TrimPrefix(text, "FATAL: ")
	}
	o.log.Log(context.Background(), level, "postgres", "line", text)
}
