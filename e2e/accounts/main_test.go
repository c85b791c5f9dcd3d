// Package accounts tests what signed-in users own: profiles, accounts, documents, teams, devices and downloads.
package accounts

import (
	"os"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }
