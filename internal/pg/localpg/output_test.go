package localpg

import (
	"log/slog"
	"strings"
	"testing"
)

func TestOnlyTroubleIsLoggedAsAWarning(t *testing.T) {
	for line, level := range map[string]string{
		"LOG:  checkpoint starting: time\n":         "level=INFO",
		"FATAL:  connection to client lost\n":       "level=INFO",
		"FATAL:  sorry, too many clients already\n": "level=WARN",
	} {
		var log strings.Builder
		o := &output{log: slog.New(slog.NewTextHandler(&log, nil))}
		o.serving.Store(true)
		if _, err := o.Write([]byte(line)); err != nil || !strings.Contains(log.String(), level) {
			t.Errorf("%q was logged as %q (%v), want %s", line, log.String(), err, level)
		}
	}
}
