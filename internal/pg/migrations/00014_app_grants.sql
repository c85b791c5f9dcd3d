-- +goose Up

-- The private keys of the tokens that apps get by OpenID Connect. The columns are those of signing_keys.
CREATE TABLE app_signing_keys (
    id         text COLLATE "C" PRIMARY KEY,
    sealed     bytea NOT NULL,
    role       text UNIQUE CHECK (role IN ('current', 'next')),
    expires_at timestamptz,
    CHECK ((role IS NULL) = (expires_at IS NOT NULL))
);

-- What an app was given: a code, and then the family of tokens that came of it. No row holds a token.
CREATE TABLE app_grants (
    id         text COLLATE "C" PRIMARY KEY,
    tenant     text COLLATE "C" NOT NULL,
    app_id     text COLLATE "C" NOT NULL,
    owner      text COLLATE "C" NOT NULL, -- the user's stream, or empty where the app acts for itself
    session_id text COLLATE "C" NOT NULL,
    scopes     text[] NOT NULL,
    auth_time  timestamptz NOT NULL,
    binding    json,                      -- what the code must be redeemed with
    generation bigint NOT NULL,           -- 0 for the code, and one more for each refresh token
    rotated_at timestamptz NOT NULL,
    expires_at timestamptz NOT NULL
);
ALTER TABLE app_grants
    ALTER session_id SET STATISTICS 0, ALTER scopes SET STATISTICS 0, ALTER auth_time SET STATISTICS 0,
    ALTER binding SET STATISTICS 0, ALTER rotated_at SET STATISTICS 0;
CREATE INDEX ON app_grants (owner, tenant, app_id);
CREATE INDEX ON app_grants (expires_at);
