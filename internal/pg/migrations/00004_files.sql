-- +goose Up

-- Uploaded files, each sealed with its owner's data key. Sealed bytes do not compress.
CREATE TABLE files (
    owner  text COLLATE "C",
    id     text COLLATE "C",
    sealed bytea NOT NULL,
    PRIMARY KEY (owner, id)
);
ALTER TABLE files ALTER COLUMN sealed SET STORAGE EXTERNAL;
