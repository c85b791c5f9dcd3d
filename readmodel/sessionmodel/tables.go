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
		amr           text NOT NULL, -- as JoinMethods gives it
		proven_at     timestamptz NOT NULL,
		device        json NOT NULL,
		secret_hash   text COLLATE "C",
		started_at    timestamptz NOT NULL,
		expires_at    timestamptz NOT NULL,
		-- first_expiry is expires_at before any extension.
		first_expiry  timestamptz NOT NULL,
		ended_at      timestamptz,
		-- over_at is when the session ends or expires. It is null for one that outlasts its expiry until it is ended:
		-- an ID token can resume it, or it has a device.
		over_at       timestamptz,
		PRIMARY KEY (tenant, id)
	);
	CREATE INDEX ON model.sessions (tenant, user_id, started_at, id);
	CREATE INDEX ON model.sessions (secret_hash) WHERE secret_hash IS NOT NULL;
	CREATE INDEX ON model.sessions (over_at);

	CREATE TABLE model.last_logins (
		tenant     text COLLATE "C",
		user_id    text COLLATE "C",
		started_at timestamptz NOT NULL,
		PRIMARY KEY (tenant, user_id)
	);

	CREATE TABLE model.last_sweep (
		only_row boolean PRIMARY KEY DEFAULT true,
		minute   timestamptz NOT NULL
	);`
