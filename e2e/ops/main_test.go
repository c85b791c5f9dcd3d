// Package ops tests running the server: starts, the command line, backups, upgrades, outages and overload.
package ops

import (
	"os"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }
