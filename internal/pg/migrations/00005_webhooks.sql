-- +goose Up

-- How far the log has been turned into deliveries. It is no projection's, so no replay moves it.
CREATE TABLE webhook_checkpoint (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    position text NOT NULL
);
INSERT INTO webhook_checkpoint (position) VALUES ('0');

-- The endpoints that were enabled at that place in the log.
CREATE TABLE webhook_filters (
    tenant      text COLLATE "C",
    endpoint    text COLLATE "C",
    event_types text[] NOT NULL,
    PRIMARY KEY (tenant, endpoint)
);

-- A row names its event, and holds none of its data. attempts counts all, and tries those since the
-- last redelivery. While an instance holds a row, due_at is the end of its lease.
CREATE TABLE webhook_deliveries (
    endpoint        text COLLATE "C",
    serial          bigint GENERATED ALWAYS AS IDENTITY,
    tenant          text COLLATE "C" NOT NULL,
    event_id        uuid NOT NULL,
    event_type      text NOT NULL,
    stream          text NOT NULL,
    version         bigint NOT NULL,
    state           text COLLATE "C" NOT NULL DEFAULT 'pending',
    attempts        integer NOT NULL DEFAULT 0,
    tries           integer NOT NULL DEFAULT 0,
    last_status     integer NOT NULL DEFAULT 0,
    last_error      text NOT NULL DEFAULT '',
    last_attempt_at timestamptz,
    due_at          timestamptz DEFAULT now(),
    created_at      timestamptz NOT NULL DEFAULT now(),
    expires_at      timestamptz,
    PRIMARY KEY (event_id, endpoint),
    CHECK ((state = 'pending') = (due_at IS NOT NULL) AND (state = 'pending') = (expires_at IS NULL))
);
-- No two indexes start alike, so that a plan made while the table was small stays a good one.
CREATE INDEX ON webhook_deliveries (state, endpoint, serial);
CREATE INDEX ON webhook_deliveries (endpoint, due_at, serial) WHERE due_at IS NOT NULL;
CREATE INDEX ON webhook_deliveries (expires_at) WHERE expires_at IS NOT NULL;
