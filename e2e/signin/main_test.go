// Package signin tests sign-up, sign-in, sessions, tokens and the mail that they need.
package signin

import (
	"os"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }
