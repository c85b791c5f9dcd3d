-- +goose NO TRANSACTION
-- +goose Up

-- ANALYZE copies sample values into pg_statistic, where no erasure reaches them. This turns that off for the read
-- models but the feed, and for the other columns that an erasure clears, and removes the samples that are there.
-- secret_hash is exempt: it is the hash of a random secret, and the planner must know that it is unique.
--
-- Only a superuser may delete from pg_statistic. But giving a column the type that it has removes its statistics
-- without rewriting the table, and makes the expression indexes on it anew, which removes theirs.
-- Each table commits by itself, so that this never holds one while it waits for another. It bears repeating.

-- +goose StatementBegin
DO $$
DECLARE
    target  record;
    changes text;
BEGIN
    FOR target IN
        SELECT c.oid::regclass AS name, n.nspname, c.relname, array_agg(a.attnum) AS columns
        FROM pg_class c
        JOIN pg_namespace n ON n.oid = c.relnamespace
        JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
        WHERE c.relkind = 'r' AND a.attname <> 'secret_hash' AND (
            n.nspname ~ ('^rollbook_(tenants|users|records|sessions|identities|accounts|access|groups|devices|webhooks|activity)'
                         '(_shadow|_retired)?$')
            OR (c.oid, a.attname) IN (
                ('claims'::regclass, 'value'), ('rate_counters'::regclass, 'name'))
            OR a.atttypid = 'bytea'::regtype AND c.oid IN (
                'data_keys'::regclass, 'idempotency_keys'::regclass, 'outbox'::regclass,
                'link_tokens'::regclass, 'verification_codes'::regclass, 'files'::regclass))
        GROUP BY c.oid, n.nspname, c.relname
    LOOP
        SELECT string_agg(format('ALTER %I SET STATISTICS 0', attname), ', ') INTO changes
        FROM pg_attribute WHERE attrelid = target.name AND attnum = ANY (target.columns);
        EXECUTE format('ALTER TABLE %s %s', target.name, changes);

        -- A change of type resets the column's storage, so that is given again.
        SELECT string_agg(
            format('ALTER %I TYPE %s', a.attname, format_type(a.atttypid, a.atttypmod))
                || CASE WHEN a.attcollation <> 0 THEN ' COLLATE ' || a.attcollation::regcollation ELSE '' END
                || CASE WHEN a.attstorage = 'e' THEN format(', ALTER %I SET STORAGE EXTERNAL', a.attname) ELSE '' END,
            ', ') INTO changes
        FROM pg_attribute a
        JOIN pg_stats s ON (s.schemaname, s.tablename, s.attname) = (target.nspname, target.relname, a.attname)
        WHERE a.attrelid = target.name AND a.attnum = ANY (target.columns);
        IF changes IS NOT NULL THEN
            EXECUTE format('ALTER TABLE %s %s', target.name, changes);
        END IF;

        FOR changes IN
            SELECT format('ALTER INDEX %s ALTER %s SET STATISTICS 0', i.indexrelid::regclass, k.n)
            FROM pg_index i, unnest(i.indkey) WITH ORDINALITY AS k (attnum, n)
            WHERE i.indrelid = target.name AND k.attnum = 0
        LOOP
            EXECUTE changes;
        END LOOP;
        COMMIT;
    END LOOP;
END $$;
-- +goose StatementEnd
