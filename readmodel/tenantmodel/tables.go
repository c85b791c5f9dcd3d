package tenantmodel

// Tables creates the model. Changing it means raising the version of the tenants projection.
const Tables = `
	CREATE TABLE model.tenants (
		id         text COLLATE "C" PRIMARY KEY,
		created_at timestamptz NOT NULL,
		settings   json NOT NULL DEFAULT '{}',
		status     text NOT NULL DEFAULT ''
	);
	CREATE INDEX ON model.tenants (status) WHERE status <> '';
	CREATE TABLE model.client_keys (
		tenant      text COLLATE "C",
		id          text COLLATE "C",
		scope       text NOT NULL,
		label       text NOT NULL,
		secret_hash text COLLATE "C" NOT NULL,
		created_at  timestamptz NOT NULL,
		PRIMARY KEY (tenant, id)
	);
	CREATE INDEX ON model.client_keys (secret_hash);
	CREATE TABLE model.revoked_keys (
		tenant text COLLATE "C",
		id     text COLLATE "C",
		label  text NOT NULL,
		PRIMARY KEY (tenant, id)
	);
	CREATE TABLE model.lookup_keys (
		key    text COLLATE "C",
		tenant text COLLATE "C",
		PRIMARY KEY (key, tenant)
	);
	CREATE INDEX ON model.lookup_keys (tenant);`
