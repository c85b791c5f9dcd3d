// Package history tests the event log and what derives from it: history, the feed, audits, erasure and rebuilds.
package history

import (
	"os"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }
