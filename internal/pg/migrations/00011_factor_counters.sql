-- +goose Up

-- The highest value that each factor has been used with: the time of a TOTP code, or a passkey's signature counter.
CREATE TABLE factor_counters (
    owner     text COLLATE "C",
    factor_id text COLLATE "C",
    counter   bigint NOT NULL,
    PRIMARY KEY (owner, factor_id)
);
ALTER TABLE factor_counters ALTER factor_id SET STATISTICS 0, ALTER counter SET STATISTICS 0;
