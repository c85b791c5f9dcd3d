package pg

import (
	"strconv"
	"strings"
	"time"
)

// Column is a column's value in each of some rows.
type Column struct {
	name, sqlType string
	// values is a slice of rows elements.
	values      any
	rows        int
	appendValue func(to []byte, row int) []byte
}

func column[T any](name string, values []T, of element[T]) Column {
	return Column{
		name: name, sqlType: of.sqlType, values: values, rows: len(values),
		appendValue: func(to []byte, row int) []byte { return of.appendSized(to, values[row]) },
	}
}

// Text is a column of the type text.
func Text(name string, values []string) Column { return column(name, values, text) }

// NullableText is a column of the type text, in which nil is null.
func NullableText(name string, values [][]byte) Column { return column(name, values, nullableText) }

// Bytes is a column of the type bytea, in which nil is null.
func Bytes(name string, values [][]byte) Column { return column(name, values, bytea) }

// Int is a column of the type bigint.
func Int(name string, values []int64) Column { return column(name, values, bigint) }

// Time is a column of the type timestamptz.
func Time(name string, values []time.Time) Column { return column(name, values, timestamptz) }

// UUID is a column of the type uuid.
func UUID(name string, values [][16]byte) Column { return column(name, values, uuid) }

// CopyRows is the number of rows from which a COPY saves both sides more than its own round trip costs.
const CopyRows = 64

// Insert queues new rows, if there are any. Their values must stay as they are until they have been sent.
func (tx *Tx) Insert(table string, columns ...Column) {
	if columns[0].rows < CopyRows {
		tx.Upsert(table, "", columns...)
	} else {
		tx.queueCopy("COPY "+target(table, columns)+" FROM STDIN (FORMAT binary)", &copyData{columns: columns})
	}
}

// Upsert queues an INSERT of rows, if there are any, that ends in an ON CONFLICT clause.
func (tx *Tx) Upsert(table, onConflict string, columns ...Column) {
	if columns[0].rows == 0 {
		return
	}
	arrays, args := make([]string, len(columns)), make([]any, len(columns))
	for i, c := range columns {
		arrays[i], args[i] = "unnest($"+strconv.Itoa(i+1)+"::"+c.sqlType+"[])", c.values
	}
	tx.Queue("INSERT INTO "+target(table, columns)+" SELECT "+strings.Join(arrays, ", ")+" "+onConflict, args...)
}

func target(table string, columns []Column) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return table + " (" + strings.Join(names, ", ") + ")"
}
