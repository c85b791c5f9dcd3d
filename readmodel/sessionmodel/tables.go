package sessionmodel

// Tables creates the model. Changing it means raising the version of the sessions projection.
const Tables = `
	CREATE TABLE model.sessions (
		tenant        text COLLATE "C",
		id            text COLLATE "C",
		user_id       text COLLATE "C" NOT NULL,
		user_revision bigint NOT NULL,
		kind          text NOT NULL,
		auth_type     text NOT NULL,
		device        json NOT NULL,
		secret_hash   text COLLATE "C",
		started_at    timestamptz NOT NULL,
		expires_at    timestamptz NOT NULL,
		ended_at      timestamptz,
		PRIMARY KEY (tenant, id)
	);
	CREATE INDEX ON model.sessions (tenant, user_id, started_at, id);
	CREATE INDEX ON model.sessions (secret_hash) WHERE secret_hash IS NOT NULL;`
