package pg

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgtype"
)

// element is a type's binary form in PostgreSQL, which arrays and COPY share.
type element[T any] struct {
	sqlType string
	oid     uint32
	// size returns the length of what appendTo adds, or null.
	size     func(T) int
	appendTo func([]byte, T) []byte
}

const (
	null      = -1
	wordBytes = 4
)

var (
	text = element[string]{
		"text", pgtype.TextOID, func(s string) int { return len(s) }, func(to []byte, s string) []byte { return append(to, s...) },
	}
	nullableText = blob("text", pgtype.TextOID)
	bytea        = blob("bytea", pgtype.ByteaOID)
	bigint       = element[int64]{"bigint", pgtype.Int8OID, always[int64](8), appendInt8}
	timestamptz  = element[time.Time]{"timestamptz", pgtype.TimestamptzOID, always[time.Time](8), appendTime}
	uuid         = element[[16]byte]{"uuid", pgtype.UUIDOID, always[[16]byte](16), func(to []byte, id [16]byte) []byte { return append(to, id[:]...) }}
)

func always[T any](size int) func(T) int { return func(T) int { return size } }

func blob(sqlType string, oid uint32) element[[]byte] {
	size := func(b []byte) int {
		if b == nil {
			return null
		}
		return len(b)
	}
	return element[[]byte]{sqlType, oid, size, func(to, b []byte) []byte { return append(to, b...) }}
}

func appendInt8(to []byte, n int64) []byte { return binary.BigEndian.AppendUint64(to, uint64(n)) }

func appendTime(to []byte, t time.Time) []byte {
	const year2000 = 946_684_800_000_000
	return appendInt8(to, t.UnixMicro()-year2000)
}

// appendSized appends a value behind its length.
func (e element[T]) appendSized(to []byte, value T) []byte {
	return e.appendTo(binary.BigEndian.AppendUint32(to, uint32(e.size(value))), value)
}

func (e element[T]) appendArray(to []byte, values []T) []byte {
	// PostgreSQL finds the nulls by their lengths, whatever the flag says.
	const dimensions, nullsFlag, firstIndex, headerWords = 1, 0, 1, 5
	size := wordBytes * (headerWords + len(values))
	for _, value := range values {
		size += max(e.size(value), 0)
	}
	to = slices.Grow(to, size)
	for _, word := range [headerWords]uint32{dimensions, nullsFlag, e.oid, uint32(len(values)), firstIndex} {
		to = binary.BigEndian.AppendUint32(to, word)
	}
	for _, value := range values {
		to = e.appendSized(to, value)
	}
	return to
}
