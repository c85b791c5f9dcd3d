package httpapi

import (
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"regexp"
	"runtime/debug"
	"time"

	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

const requestIDHeader = "X-Request-Id"

// requestIDPattern is strict because a client's id is stored in events, where it cannot be erased.
var requestIDPattern = regexp.MustCompile(`^[A-Za-z0-9_.-]{1,64}$`)

// traced gives each request an id, one log line and its place in the metrics, and answers 500 for a handler that panics.
func traced(logger *slog.Logger, metrics Metrics, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		start := time.Now()
		trace := &rest.Trace{ResponseWriter: w, RequestID: r.Header.Get(requestIDHeader)}
		if !requestIDPattern.MatchString(trace.RequestID) {
			trace.RequestID = rand.Text()
		}
		w.Header().Set(requestIDHeader, trace.RequestID)
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		defer func() {
			took := time.Since(start)
			observeRequest(metrics, r, trace, start, took)
			logRequest(logger, r, trace, took)
		}()
		defer func() {
			if cause := recover(); cause != nil {
				answerPanic(trace, cause)
			}
		}()
		next.ServeHTTP(trace, r)
	})
}

func answerPanic(trace *rest.Trace, cause any) {
	if err, _ := cause.(error); !errors.Is(err, http.ErrAbortHandler) {
		trace.Err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
	}
	if trace.Status != 0 {
		panic(http.ErrAbortHandler)
	}
	rest.Envelope(rest.PlainEnvelope).Refusal(trace, trace.Err).Send(trace)
}

func logRequest(logger *slog.Logger, r *http.Request, trace *rest.Trace, took time.Duration) {
	attrs := append(make([]slog.Attr, 0, 8),
		slog.String("requestId", trace.RequestID),
		slog.String("method", r.Method),
		slog.String("route", trace.Route),
		slog.Int("status", trace.Status),
		slog.Float64("ms", float64(took.Microseconds())/1000),
	)
	if trace.Tenant != "" {
		attrs = append(attrs, slog.String("tenant", trace.Tenant))
	}
	level := slog.LevelInfo
	switch {
	case trace.Err != nil && r.Context().Err() != nil:
		attrs = append(attrs, slog.String("error", "the client went away"))
	case trace.Err != nil:
		level, attrs = slog.LevelError, append(attrs, slog.String("error", trace.Err.Error()))
	case trace.Route == "/healthz" || trace.Route == "/readyz" || trace.Route == metricsPath && trace.Status == http.StatusOK:
		level = slog.LevelDebug
	}
	logger.LogAttrs(r.Context(), level, "request", attrs...)
}
