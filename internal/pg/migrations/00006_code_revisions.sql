-- +goose Up

-- The owner's revision when a code was mailed, by which a later change of their email voids it. 0 if it is not known.
ALTER TABLE verification_codes ADD COLUMN owner_revision bigint NOT NULL DEFAULT 0;
