package projections

import (
	"context"
	"strings"

	"github.com/rollbook/rollbook/internal/pg"
)

// place is where a copy of a read model lies.
type place struct {
	schema string
	// staged is true between the projection's stage and settle.
	staged bool
	// bulk is true for a shadow, which is filled in large batches.
	bulk bool
}

// modelTx is a transaction in which "model." stands for the schema of one read model.
type modelTx struct {
	*pg.Tx
	place
	// sendAhead has the database start on what is queued. A writer with much left to compute calls it.
	sendAhead func()
	// flush waits for what is queued. It costs a round trip, so it is for the rare read that prepare cannot foresee.
	flush func() error
	// script flushes, and runs statements that take no parameters.
	script func(sql string) error
}

func (p place) in(ctx context.Context, tx *pg.Tx) modelTx {
	return modelTx{
		Tx: tx, place: p,
		sendAhead: func() { tx.SendAhead(ctx) },
		flush:     func() error { return tx.Flush(ctx) },
		script:    func(sql string) error { return tx.Script(ctx, qualify(sql, p.schema)) },
	}
}

func qualify(sql, schema string) string { return strings.ReplaceAll(sql, "model.", schema+".") }

func (tx modelTx) Queue(sql string, args ...any) { tx.Tx.Queue(qualify(sql, tx.schema), args...) }

func (tx modelTx) QueueRows(sql string, args, dest []any, each func() error) {
	tx.Tx.QueueRows(qualify(sql, tx.schema), args, dest, each)
}

func (tx modelTx) Insert(table string, columns ...pg.Column) {
	tx.Tx.Insert(qualify(table, tx.schema), columns...)
}

func (tx modelTx) Upsert(table, onConflict string, columns ...pg.Column) {
	tx.Tx.Upsert(qualify(table, tx.schema), onConflict, columns...)
}
