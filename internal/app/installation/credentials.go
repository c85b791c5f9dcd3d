package installation

import (
	"encoding/hex"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/store/adminkey"
)

// FirstCredentials are derived from the master key. So instances that start together agree on
// them, and a crash during the first start cannot lose them.
func FirstCredentials(master masterkey.Key) datadir.Credentials {
	secret := master.Derive(masterkey.FirstSecret)
	return datadir.Credentials{
		ClientID:     tenant.DefaultID,
		ClientSecret: tenant.SecretPrefix + hex.EncodeToString(secret[:]),
		AdminKey:     adminkey.Admin.Derived(master),
		MetricsToken: adminkey.Metrics.Derived(master),
	}
}
