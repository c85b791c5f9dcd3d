// Package appmodel defines the read model of apps.
package appmodel

// Tables creates the model. Changing it means raising the version of the apps projection.
// The version of a row is that of the event that added it. An app's newest secret has no expiry.
const Tables = `
	CREATE TABLE model.apps (
		tenant     text COLLATE "C",
		id         text COLLATE "C",
		version    bigint NOT NULL,
		revision   bigint NOT NULL,
		kind       text NOT NULL,
		settings   json NOT NULL,
		created_at timestamptz NOT NULL,
		updated_at timestamptz NOT NULL,
		PRIMARY KEY (tenant, id)
	);
	CREATE TABLE model.removed (
		tenant text COLLATE "C",
		id     text COLLATE "C",
		name   text NOT NULL,
		PRIMARY KEY (tenant, id)
	);
	CREATE TABLE model.secrets (
		tenant     text COLLATE "C",
		app        text COLLATE "C",
		version    bigint,
		hash       text NOT NULL,
		expires_at timestamptz,
		PRIMARY KEY (tenant, app, version)
	);`
