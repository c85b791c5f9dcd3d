-- +goose Up

-- The address and the token of each open invitation to an organisation. Its other facts are in the log.
CREATE TABLE invitations (
    id           uuid PRIMARY KEY,
    tenant       text COLLATE "C" NOT NULL,
    account      text COLLATE "C" NOT NULL,
    token_hash   bytea NOT NULL,
    address_hash bytea NOT NULL,
    sealed_email bytea NOT NULL,
    owner        text COLLATE "C",
    expires_at   timestamptz NOT NULL
);
ALTER TABLE invitations
    ALTER token_hash SET STATISTICS 0,
    ALTER address_hash SET STATISTICS 0,
    ALTER sealed_email SET STATISTICS 0;
CREATE INDEX ON invitations (tenant, account);
CREATE INDEX ON invitations (token_hash);
CREATE INDEX ON invitations (address_hash);
CREATE INDEX ON invitations (owner);
CREATE INDEX ON invitations (expires_at);
