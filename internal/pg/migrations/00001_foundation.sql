-- +goose Up

-- The log, when it is kept in PostgreSQL. Rows are never changed or removed.
CREATE TABLE events (
    position bigint PRIMARY KEY,
    stream   text COLLATE "C" NOT NULL,
    version  bigint NOT NULL,
    id       uuid NOT NULL,
    type     text NOT NULL,
    metadata bytea NOT NULL,
    data     bytea NOT NULL,
    UNIQUE (stream, version)
);

CREATE TABLE claims (
    value  text COLLATE "C" PRIMARY KEY,
    stream text COLLATE "C" NOT NULL
);

-- One row, by which a wrong master key is recognised.
CREATE TABLE master_key_check (
    only_row    boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    fingerprint bytea NOT NULL
);

-- The keys that seal event payloads. A row with no key marks an erasure.
CREATE TABLE data_keys (
    owner     text COLLATE "C" PRIMARY KEY,
    wrapped   bytea,
    erased_at timestamptz,
    CHECK ((wrapped IS NULL) = (erased_at IS NOT NULL))
);

-- How far each projection has come. Its tables are in a schema of its own.
CREATE TABLE checkpoints (
    projection text PRIMARY KEY,
    version    integer NOT NULL,
    position   text NOT NULL
);

-- A row with no fingerprint is about an owner who was erased.
CREATE TABLE idempotency_keys (
    key_hash     bytea PRIMARY KEY,
    fingerprint  bytea,
    operation_id uuid NOT NULL,
    salt         bytea NOT NULL,
    owner        text COLLATE "C",
    reply        bytea,
    expires_at   timestamptz NOT NULL
);
CREATE INDEX ON idempotency_keys (owner);
CREATE INDEX ON idempotency_keys (expires_at);

CREATE UNLOGGED TABLE rate_counters (
    name       text COLLATE "C" PRIMARY KEY,
    count      bigint NOT NULL,
    expires_at timestamptz NOT NULL
);

-- Which log this database belongs to: where it is kept, and the id of its first event.
-- copying identifies a copy to the other store while it is unfinished.
CREATE TABLE log_binding (
    only_row    boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    store       text NOT NULL,
    first_event uuid NOT NULL,
    copying     text NOT NULL DEFAULT ''
);

-- A replay of the log into a projection's shadow schema. Unless it ends in a swap, its row stays until the next.
-- position is null until the shadow is made. Every erasure up to erased_through has been applied to the shadow.
CREATE TABLE replays (
    projection     text PRIMARY KEY,
    id             uuid NOT NULL DEFAULT gen_random_uuid(),
    purpose        text NOT NULL CHECK (purpose IN ('rebuild', 'check')),
    version        integer NOT NULL,
    running        boolean NOT NULL DEFAULT true,
    position       text,
    erased_through text,
    progress       float8 NOT NULL DEFAULT 0,
    failure        json,
    report         json
);
