package model

import (
	"strings"

	"github.com/rollbook/rollbook/internal/pg"
)

// Tx is a transaction in whose SQL "model." stands for the schema of one read model.
type Tx struct {
	*pg.Tx
	// Schema is the live schema, or the shadow schema of a rebuild.
	Schema string
}

// Qualify replaces "model." in SQL with the name of a schema.
func Qualify(sql, schema string) string { return strings.ReplaceAll(sql, "model.", schema+".") }

// Queue adds a statement to the next round trip.
func (tx Tx) Queue(sql string, args ...any) { tx.Tx.Queue(Qualify(sql, tx.Schema), args...) }

// QueueRows adds a query. During the next round trip, each row is scanned into dest and then each is called.
func (tx Tx) QueueRows(sql string, args, dest []any, each func() error) {
	tx.Tx.QueueRows(Qualify(sql, tx.Schema), args, dest, each)
}

// Insert queues new rows.
func (tx Tx) Insert(table string, columns ...pg.Column) {
	tx.Tx.Insert(Qualify(table, tx.Schema), columns...)
}

// Upsert queues an INSERT that ends in an ON CONFLICT clause.
func (tx Tx) Upsert(table, onConflict string, columns ...pg.Column) {
	tx.Tx.Upsert(Qualify(table, tx.Schema), onConflict, columns...)
}

// DeleteTenant queues the removal of a tenant's rows from some of the model's tables.
func (tx Tx) DeleteTenant(tenantID string, tables ...string) {
	for _, table := range tables {
		tx.Queue(`DELETE FROM model.`+table+` WHERE tenant = $1`, tenantID)
	}
}
