package app

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// logSink keeps the messages of each write, which must be whole JSON lines.
type logSink struct {
	t      *testing.T
	mu     sync.Mutex
	writes [][]string
}

func (s *logSink) Write(lines []byte) (int, error) {
	var messages []string
	for line := range bytes.Lines(lines) {
		var record struct{ Msg string }
		if err := json.Unmarshal(line, &record); err != nil {
			s.t.Errorf("%q is not a JSON line: %v", line, err)
		}
		messages = append(messages, record.Msg)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.writes = append(s.writes, messages)
	return len(lines), nil
}

// expect checks the writes since it was last called.
func (s *logSink) expect(want ...[]string) {
	s.t.Helper()
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	if !slices.EqualFunc(s.writes, want, slices.Equal) {
		s.t.Errorf("wrote %.20q, want %.20q", s.writes, want)
	}
	s.writes = nil
}

func TestRoutineLinesAreWrittenTogetherAfterAMoment(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sink := &logSink{t: t}
		logger, _ := newLogger(sink, slog.LevelInfo)
		for range 2 {
			logger.Info("a")
			logger.Debug("below the level")
			time.Sleep(flushDelay / 2)
			logger.Info("b")
			sink.expect()
			time.Sleep(flushDelay / 2)
			sink.expect([]string{"a", "b"})
		}
	})
}

func TestWaitingLinesAreWrittenAtOnceAndInOrder(t *testing.T) {
	long := strings.Repeat("x", flushBytes)
	for name, test := range map[string]struct {
		then func(logger *slog.Logger, flush func())
		want []string
	}{
		"before a warning":       {func(l *slog.Logger, _ func()) { l.Warn("b") }, []string{"a", "b"}},
		"by a derived logger":    {func(l *slog.Logger, _ func()) { l.With("k", 1).WithGroup("g").Error("b") }, []string{"a", "b"}},
		"once the buffer's full": {func(l *slog.Logger, _ func()) { l.Info(long) }, []string{"a", long}},
		"at shutdown":            {func(_ *slog.Logger, flush func()) { flush() }, []string{"a"}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				sink := &logSink{t: t}
				logger, flush := newLogger(sink, slog.LevelInfo)
				logger.Info("a")
				test.then(logger, flush)
				sink.expect(test.want)
				time.Sleep(flushDelay)
				sink.expect()
			})
		})
	}
}
