-- +goose Up

-- The past is part of the read model users. A schema of its own would keep users beyond their erasure.
DROP SCHEMA IF EXISTS rollbook_past, rollbook_past_shadow, rollbook_past_retired CASCADE;
DELETE FROM checkpoints WHERE projection = 'past';
DELETE FROM replays WHERE projection = 'past';
