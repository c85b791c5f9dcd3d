package projections

import "fmt"

// withholdStatistics returns a script that stops ANALYZE from sampling any column or index expression in a schema of
// the model, because no erasure reaches the samples. It must run in the transaction that makes a column or an index.
// It locks only what it changes, so steps of a rebuild that run side by side do not wait for each other.
//
// secret_hash is exempt. The hash of a random secret tells nothing about anyone, and sessions and keys are found by it
// alone, which without statistics the planner would take for a large scan.
func (p projection) withholdStatistics(schema string) string {
	if p.KeepsStatistics {
		return ""
	}
	return fmt.Sprintf(`
		DO $$ DECLARE statement text; BEGIN
			FOR statement IN
				SELECT CASE c.relkind
					WHEN 'r' THEN format('ALTER TABLE %%s ALTER %%I SET STATISTICS 0', c.oid::regclass, a.attname)
					ELSE format('ALTER INDEX %%s ALTER %%s SET STATISTICS 0', c.oid::regclass, a.attnum) END
				FROM pg_class c
				JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
				LEFT JOIN pg_index i ON i.indexrelid = c.oid
				WHERE c.relnamespace = '%s'::regnamespace AND a.attstattarget IS DISTINCT FROM 0
				  AND a.attname <> 'secret_hash' AND (c.relkind = 'r' OR i.indkey[a.attnum - 1] = 0)
			LOOP
				EXECUTE statement;
			END LOOP;
		END $$;`, schema)
}
