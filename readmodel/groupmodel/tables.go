// Package groupmodel defines the read model of groups and their members.
package groupmodel

// Tables creates the model. Changing it means raising the version of the groups projection.
const Tables = `
	CREATE TABLE model.groups (
		tenant          text COLLATE "C",
		id              text COLLATE "C",
		kind            text COLLATE "C" NOT NULL,
		organization_id text COLLATE "C" NOT NULL,
		details         json NOT NULL,
		created_at      timestamptz NOT NULL,
		updated_at      timestamptz NOT NULL,
		PRIMARY KEY (tenant, id)
	);
	CREATE INDEX ON model.groups (tenant, kind, created_at, id);
	CREATE INDEX ON model.groups (tenant, kind, organization_id, created_at, id);

	CREATE TABLE model.members (
		tenant   text COLLATE "C",
		group_id text COLLATE "C",
		user_id  text COLLATE "C",
		PRIMARY KEY (tenant, group_id, user_id)
	);
	CREATE INDEX ON model.members (tenant, user_id);`
