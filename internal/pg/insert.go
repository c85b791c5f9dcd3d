package pg

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
)

// Column holds one column's values for the rows of a bulk insert.
type Column struct {
	name, sqlType string
	rows          int
	// values is the whole slice, and valueAt returns one of its elements.
	values  any
	valueAt func(row int) any
}

func column[T any](name, sqlType string, values []T) Column {
	return Column{
		name: name, sqlType: sqlType, rows: len(values), values: values,
		valueAt: func(row int) any { return values[row] },
	}
}

// Text is a column of the type text.
func Text(name string, values []string) Column { return column(name, "text", values) }

// NullableText is a column of the type text, in which nil is null.
func NullableText(name string, values [][]byte) Column { return column(name, "text", values) }

// Bytes is a column of the type bytea, in which nil is null.
func Bytes(name string, values [][]byte) Column { return column(name, "bytea", values) }

// Int is a column of the type bigint.
func Int(name string, values []int64) Column { return column(name, "bigint", values) }

// Bool is a column of the type boolean.
func Bool(name string, values []bool) Column { return column(name, "boolean", values) }

// Time is a column of the type timestamptz.
func Time(name string, values []time.Time) Column { return column(name, "timestamptz", values) }

// UUID is a column of the type uuid.
func UUID(name string, values [][16]byte) Column { return column(name, "uuid", values) }

// CopyRows is the number of rows from which Insert uses COPY. For fewer, COPY is not worth its round trips.
const CopyRows = 256

// Insert queues new rows, if there are any. The values must not change until they have been sent.
func (tx *Tx) Insert(table string, columns ...Column) {
	if columns[0].rows < CopyRows {
		tx.Upsert(table, "", columns...)
		return
	}
	tx.copies = append(tx.copies, queuedCopy{before: tx.batch, table: table, columns: columns})
	tx.batch = &pgx.Batch{}
}

// Upsert queues an INSERT of rows, if there are any, that ends in an ON CONFLICT clause.
func (tx *Tx) Upsert(table, onConflict string, columns ...Column) {
	if columns[0].rows == 0 {
		return
	}
	var arrays []string
	var args []any
	for i, c := range columns {
		arrays = append(arrays, fmt.Sprintf("unnest($%d::%s[])", i+1, c.sqlType))
		args = append(args, c.values)
	}
	sql := fmt.Sprintf("INSERT INTO %s (%s) SELECT %s %s",
		table, strings.Join(columnNames(columns), ", "), strings.Join(arrays, ", "), onConflict)
	tx.Queue(sql, args...)
}

func copyRows(ctx context.Context, conn *pgx.Conn, table string, columns []Column) error {
	values := make([]any, len(columns))
	rows := pgx.CopyFromSlice(columns[0].rows, func(row int) ([]any, error) {
		for i, c := range columns {
			values[i] = c.valueAt(row)
		}
		return values, nil
	})
	_, err := conn.CopyFrom(ctx, strings.Split(table, "."), columnNames(columns), rows)
	return err
}

func columnNames(columns []Column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return names
}
