// Package webhookmodel defines the read model of webhook endpoints.
package webhookmodel

// Tables creates the model. Changing it means raising the version of the webhooks projection.
const Tables = `
	CREATE TABLE model.endpoints (
		tenant     text COLLATE "C",
		id         text COLLATE "C",
		version    bigint NOT NULL,
		settings   json NOT NULL,
		created_at timestamptz NOT NULL,
		updated_at timestamptz NOT NULL,
		PRIMARY KEY (tenant, id)
	);
	CREATE INDEX ON model.endpoints (tenant, version);`
