// Package identitymodel defines the read model of outside identities.
package identitymodel

// Tables creates the model. Changing it means raising the version of the identities projection.
const Tables = `
	CREATE TABLE model.identities (
		tenant     text COLLATE "C",
		key        text COLLATE "C",
		user_id    text COLLATE "C",
		retired_at timestamptz,
		PRIMARY KEY (tenant, key)
	);
	CREATE INDEX ON model.identities (tenant, user_id);`
