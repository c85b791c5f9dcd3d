package projections

import "fmt"

// A vacuum of a half-filled shadow is wasted, and an index that is due waits a second for it to give way.
// So until its indexes are built, a shadow is vacuumed only for many dead rows.
const (
	deferVacuum  = `ALTER TABLE %s SET (autovacuum_vacuum_insert_threshold = -1, autovacuum_analyze_threshold = 2000000000, autovacuum_vacuum_threshold = 100000)`
	resumeVacuum = `ALTER TABLE %s RESET (autovacuum_vacuum_insert_threshold, autovacuum_analyze_threshold, autovacuum_vacuum_threshold)`
)

// onEachTable returns a script that runs a statement for each table of a schema, with the table in place of %s.
func onEachTable(schema, statement string) string {
	return fmt.Sprintf(`
		DO $$ DECLARE t regclass; BEGIN
			FOR t IN SELECT oid FROM pg_class WHERE relnamespace = '%s'::regnamespace AND relkind = 'r' LOOP
				EXECUTE format('%s', t);
			END LOOP;
		END $$;`, schema, statement)
}
