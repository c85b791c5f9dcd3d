-- +goose Up

-- The WebAuthn ceremonies that are under way. Only the challenge itself opens its payload.
CREATE TABLE passkey_challenges (
    hash       bytea PRIMARY KEY,
    owner      text COLLATE "C",
    payload    bytea NOT NULL,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON passkey_challenges (owner);
CREATE INDEX ON passkey_challenges (expires_at);

-- Who registered each credential, by a keyed hash of its tenant and id. Their stream says whether it still counts.
CREATE TABLE passkey_owners (
    hash  bytea PRIMARY KEY,
    owner text COLLATE "C" NOT NULL
);
ALTER TABLE passkey_owners ALTER hash SET STATISTICS 0;
CREATE INDEX ON passkey_owners (owner);
