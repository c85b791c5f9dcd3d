-- +goose Up

-- The erasures that a restore or a failover has undone. An instance repeats them before it serves.
CREATE TABLE pending_erasures (
    stream    text COLLATE "C" PRIMARY KEY,
    erased_at timestamptz NOT NULL
);
