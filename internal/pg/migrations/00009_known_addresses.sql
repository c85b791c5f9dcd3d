-- +goose Up

-- The network addresses that a user has signed in from, each as a keyed hash of the user and the address.
CREATE TABLE known_addresses (
    hash       text COLLATE "C" PRIMARY KEY,
    owner      text COLLATE "C" NOT NULL,
    expires_at timestamptz NOT NULL
);
ALTER TABLE known_addresses ALTER hash SET STATISTICS 0;
CREATE INDEX ON known_addresses (owner);
CREATE INDEX ON known_addresses (expires_at);
