-- +goose Up

-- As admin_keys: with no row, the token is the one that follows from the master key.
CREATE TABLE metrics_tokens (
    hash        bytea PRIMARY KEY,
    replaced_at timestamptz
);
CREATE UNIQUE INDEX metrics_tokens_one_current ON metrics_tokens ((true)) WHERE replaced_at IS NULL;
