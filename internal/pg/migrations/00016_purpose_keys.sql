-- +goose Up

-- The keys that outlive the master key, each wrapped under it.
CREATE TABLE purpose_keys (
    id      text COLLATE "C" PRIMARY KEY,
    wrapped bytea NOT NULL
);

-- Each master key that was rotated away, with the hash of the client secret that followed from it.
-- No server starts while a rotation is unfinished.
CREATE TABLE replaced_master_keys (
    fingerprint       bytea PRIMARY KEY,
    successor         bytea NOT NULL UNIQUE,
    first_secret_hash text NOT NULL,
    finished          boolean NOT NULL DEFAULT false,
    replaced_at       timestamptz NOT NULL DEFAULT now()
);
