// Package oidc tests the OpenID Connect provider, as an app and a browser see it.
package oidc

import (
	"os"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }
