// Package partner tests the partner API: users, lists, records, idempotency, import and export.
package partner

import (
	"os"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }
