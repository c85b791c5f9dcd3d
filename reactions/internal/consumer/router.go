// Package consumer connects durable queues to a Watermill router, with a bounded number of workers.
package consumer

import (
	"fmt"
	"log/slog"

	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill/message"
)

// NewRouter returns a router that logs only at the debug level, because its lines repeat ours with less detail.
func NewRouter(logger *slog.Logger) (*message.Router, error) {
	levels := map[slog.Level]slog.Level{slog.LevelInfo: slog.LevelDebug, slog.LevelError: slog.LevelDebug}
	router, err := message.NewRouter(message.RouterConfig{}, watermill.NewSlogLoggerWithLevelMapping(logger, levels))
	if err != nil {
		return nil, fmt.Errorf("create a message router: %w", err)
	}
	return router, nil
}
