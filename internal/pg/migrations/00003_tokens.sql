-- +goose Up

-- The private keys of users' access tokens. One signs, one waits for its turn, and the rest are retired.
CREATE TABLE signing_keys (
    id         text COLLATE "C" PRIMARY KEY,
    sealed     bytea NOT NULL,
    role       text UNIQUE CHECK (role IN ('current', 'next')),
    expires_at timestamptz,
    CHECK ((role IS NULL) = (expires_at IS NOT NULL))
);

-- The tokens of mailed links. Only the token itself opens its payload.
CREATE TABLE link_tokens (
    token_hash   bytea PRIMARY KEY,
    address_hash bytea NOT NULL,
    owner        text COLLATE "C",
    payload      bytea NOT NULL,
    expires_at   timestamptz NOT NULL
);
CREATE INDEX ON link_tokens (address_hash);
CREATE INDEX ON link_tokens (owner);
CREATE INDEX ON link_tokens (expires_at);

-- A code works until valid_until. Its row stays until expires_at, to tell a late caller why it failed.
CREATE TABLE verification_codes (
    ref_hash    bytea PRIMARY KEY,
    code_hash   bytea NOT NULL,
    owner       text COLLATE "C",
    wrong_tries integer NOT NULL DEFAULT 0,
    valid_until timestamptz NOT NULL,
    expires_at  timestamptz NOT NULL
);
CREATE INDEX ON verification_codes (owner);
CREATE INDEX ON verification_codes (expires_at);
