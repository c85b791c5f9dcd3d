// Package devicemodel defines the read model of devices.
package devicemodel

// Tables creates the model. Changing it means raising the version of the devices projection.
const Tables = `
	CREATE TABLE model.devices (
		tenant        text COLLATE "C",
		registration  text COLLATE "C",
		device_key    text COLLATE "C" NOT NULL,
		token_key     text COLLATE "C",
		user_id       text COLLATE "C" NOT NULL,
		session_id    text COLLATE "C" NOT NULL,
		id            text NOT NULL,
		type          text NOT NULL,
		push_token    text,
		push_enabled  boolean NOT NULL,
		registered_at timestamptz NOT NULL,

		certificate_id      text COLLATE "C" NOT NULL,
		certificate_revoked boolean NOT NULL DEFAULT false,
		PRIMARY KEY (tenant, registration)
	);
	CREATE INDEX ON model.devices (tenant, device_key);
	CREATE INDEX ON model.devices (tenant, token_key);
	CREATE INDEX ON model.devices (tenant, session_id);
	CREATE INDEX ON model.devices (tenant, certificate_id);
	CREATE INDEX ON model.devices (tenant, user_id, registered_at, registration);`
