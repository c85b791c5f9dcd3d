-- +goose Up

-- A row holds the entries of one second that differ only in their request and its users.
CREATE TABLE access_log (
    tenant     text COLLATE "C" NOT NULL, -- empty for the installation as a whole
    second     timestamptz NOT NULL,
    id         uuid NOT NULL,
    kind       text COLLATE "C" NOT NULL,
    actor_kind text COLLATE "C" NOT NULL,
    actor_id   text COLLATE "C" NOT NULL,
    route      text NOT NULL,
    method     text NOT NULL,
    everyone   boolean NOT NULL,
    owner      text COLLATE "C" NOT NULL, -- whose data key seals the address; if empty, the installation's does
    address    bytea,
    buckets    smallint[] NOT NULL,       -- short hashes of the users in entries
    entries    bytea NOT NULL,            -- JSON
    PRIMARY KEY (tenant, second, id)
);
-- Random ids do not compress.
ALTER TABLE access_log
    ALTER entries SET STORAGE EXTERNAL, ALTER buckets SET STORAGE EXTERNAL,
    ALTER entries SET STATISTICS 0, ALTER address SET STATISTICS 0;
CREATE INDEX ON access_log (tenant, kind, second);
CREATE INDEX ON access_log (second);
CREATE INDEX ON access_log USING gin (buckets);
