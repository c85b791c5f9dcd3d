-- +goose Up

-- Every admin key that the installation has had, as a hash that is keyed by the master key.
CREATE TABLE admin_keys (
    hash        bytea PRIMARY KEY,
    replaced_at timestamptz
);
CREATE UNIQUE INDEX admin_keys_one_current ON admin_keys ((true)) WHERE replaced_at IS NULL;

-- A cookie of the console works only while its row is here.
CREATE TABLE console_sessions (
    id         uuid PRIMARY KEY,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON console_sessions (expires_at);

-- A disabled endpoint has a filter too. reenabled_at is when it last stopped being disabled,
-- and paused_until is what its last Retry-After asked for.
ALTER TABLE webhook_filters
    ADD disabled     boolean NOT NULL DEFAULT false,
    ADD reenabled_at timestamptz,
    ADD paused_until timestamptz;
