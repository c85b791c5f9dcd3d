// Package access tests who may call what: every route with every credential, tenant isolation and revocation.
package access

import (
	"os"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }
