// Package accessmodel defines the read model of grants, API keys and invitations.
package accessmodel

// Tables creates the model. Changing it means raising the version of the access projection.
const Tables = `
	CREATE TABLE model.grants (
		tenant     text COLLATE "C",
		account    text COLLATE "C",
		grantee    text COLLATE "C",
		shared     boolean NOT NULL,
		role       text NOT NULL,
		granted_at timestamptz NOT NULL,
		marked_at  timestamptz,
		PRIMARY KEY (tenant, account, grantee)
	);
	CREATE INDEX ON model.grants (tenant, grantee, account);
	CREATE INDEX ON model.grants (marked_at) WHERE marked_at IS NOT NULL;

	CREATE TABLE model.keys (
		tenant           text COLLATE "C",
		account          text COLLATE "C",
		id               text COLLATE "C",
		label            text NOT NULL,
		secret_hash      text COLLATE "C" NOT NULL,
		creator          text COLLATE "C" NOT NULL,
		creator_revision bigint NOT NULL,
		created_at       timestamptz NOT NULL,
		PRIMARY KEY (tenant, account, id)
	);
	CREATE INDEX ON model.keys (secret_hash);

	CREATE TABLE model.revoked_keys (
		tenant  text COLLATE "C",
		account text COLLATE "C",
		id      text COLLATE "C",
		label   text NOT NULL,
		PRIMARY KEY (tenant, account, id)
	);

	CREATE TABLE model.invitations (
		tenant     text COLLATE "C",
		account    text COLLATE "C",
		id         text COLLATE "C",
		role       text NOT NULL,
		invited_by text COLLATE "C" NOT NULL,
		expires_at timestamptz NOT NULL,
		PRIMARY KEY (tenant, account, id)
	);

	CREATE TABLE model.closed (
		tenant    text COLLATE "C",
		account   text COLLATE "C",
		closed_at timestamptz NOT NULL,
		PRIMARY KEY (tenant, account)
	);

	CREATE TABLE model.departures (
		tenant     text COLLATE "C",
		user_id    text COLLATE "C",
		started_at timestamptz NOT NULL,
		PRIMARY KEY (tenant, user_id)
	);

	CREATE TABLE model.evictions (
		tenant     text COLLATE "C",
		user_id    text COLLATE "C",
		started_at timestamptz NOT NULL,
		PRIMARY KEY (tenant, user_id)
	);`
