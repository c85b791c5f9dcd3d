-- +goose Up

-- What waits to be delivered. The payload is sealed, and the destination is a keyed hash.
-- While an instance holds a row, due_at is the end of its lease.
CREATE TABLE outbox (
    id          uuid PRIMARY KEY,
    topic       text COLLATE "C" NOT NULL,
    tenant      text COLLATE "C" NOT NULL,
    owner       text COLLATE "C",
    destination bytea NOT NULL,
    payload     bytea NOT NULL,
    attempts    integer NOT NULL DEFAULT 0,
    created_at  timestamptz NOT NULL DEFAULT now(),
    due_at      timestamptz NOT NULL DEFAULT now(),
    expires_at  timestamptz NOT NULL
);
CREATE INDEX ON outbox (topic, due_at);
CREATE INDEX ON outbox (destination, topic, due_at);
CREATE INDEX ON outbox (owner) WHERE owner IS NOT NULL;
CREATE INDEX ON outbox (expires_at);
