package catalog

import (
	"fmt"

	"github.com/rollbook/rollbook/projections/model"
)

const (
	shadowSuffix  = "_shadow"
	retiredSuffix = "_retired"
)

// ShadowSchema names the schema that a rebuild or check fills.
func (e Entry) ShadowSchema() string { return e.Schema() + shadowSuffix }

// RetiredSchema names the schema that a rebuild has replaced, until it is dropped.
func (e Entry) RetiredSchema() string { return e.Schema() + retiredSuffix }

// CreateTables returns a script that replaces a schema with one that holds the model's empty tables.
func (e Entry) CreateTables(schema string) string {
	return fmt.Sprintf(`DROP SCHEMA IF EXISTS %[1]s CASCADE; CREATE SCHEMA %[1]s; %[2]s; %[3]s`,
		schema, model.Qualify(e.Tables, schema), disableStatistics(schema))
}

// CreateIndexes returns a script for each of the indexes that only queries use.
func (e Entry) CreateIndexes(schema string) []string {
	scripts := make([]string, len(e.Indexes))
	for i, sql := range e.Indexes {
		scripts[i] = model.Qualify(sql, schema) + ";" + disableStatistics(schema)
	}
	return scripts
}

// disableStatistics returns a script that stops ANALYZE from sampling any column or index expression in a model's
// schema, because no erasure reaches the samples. It must run in the transaction that makes a column or an index.
// It locks only what it changes, so steps of a rebuild that run side by side do not wait for each other.
//
// secret_hash is exempt. The hash of a random secret tells nothing about anyone, and sessions and keys are found by it
// alone, which without statistics the planner would take for a large scan.
func disableStatistics(schema string) string {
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
