-- +goose Up

-- A keyed write may name an email address that is not its owner's, as an invitation does. The user who has that
-- address becomes the row's addressee, so that their erasure clears it too.
ALTER TABLE idempotency_keys
    ADD address_hash bytea,
    ADD addressee    text COLLATE "C";
ALTER TABLE idempotency_keys ALTER address_hash SET STATISTICS 0;
CREATE INDEX ON idempotency_keys (address_hash) WHERE address_hash IS NOT NULL;
CREATE INDEX ON idempotency_keys (addressee) WHERE addressee IS NOT NULL;
