package database

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgtype"
)

// Batches travel as one array for each column. The driver boxes and looks up each element, which
// for these, the commonest, costs several times what the bytes do.
func registerArrays(types *pgtype.Map) {
	registerArray(types, pgtype.TextArrayOID, pgtype.TextOID, func(to []byte, text string) []byte { return append(to, text...) })
	registerArray(types, pgtype.UUIDArrayOID, pgtype.UUIDOID, func(to []byte, id [16]byte) []byte { return append(to, id[:]...) })
	// A tsvector is given in its binary form.
	registerArray(types, pgtype.TSVectorArrayOID, pgtype.TSVectorOID, func(to, vector []byte) []byte { return append(to, vector...) })
	registerArray(types, pgtype.Int8ArrayOID, pgtype.Int8OID, appendInt8)
	registerArray(types, pgtype.TimestamptzArrayOID, pgtype.TimestamptzOID, func(to []byte, t time.Time) []byte {
		const year2000 = 946_684_800_000_000
		return appendInt8(to, t.UnixMicro()-year2000)
	})
}

func appendInt8(to []byte, n int64) []byte { return binary.BigEndian.AppendUint64(to, uint64(n)) }

func registerArray[T any](types *pgtype.Map, oid, elementOID uint32, appendElement func([]byte, T) []byte) {
	usual, _ := types.TypeForOID(oid)
	types.RegisterType(&pgtype.Type{Name: usual.Name, OID: oid, Codec: arrayCodec[T]{usual.Codec, elementOID, appendElement}})
}

// arrayCodec encodes a []T itself, and leaves all else to the usual codec.
type arrayCodec[T any] struct {
	pgtype.Codec
	elementOID    uint32
	appendElement func([]byte, T) []byte
}

func (c arrayCodec[T]) PlanEncode(types *pgtype.Map, oid uint32, format int16, value any) pgtype.EncodePlan {
	if _, ours := value.([]T); ours && format == pgtype.BinaryFormatCode {
		return c
	}
	return c.Codec.PlanEncode(types, oid, format, value)
}

func (c arrayCodec[T]) Encode(value any, to []byte) ([]byte, error) {
	const dimensions, nulls, firstIndex, usualBytes = 1, 0, 1, 24
	elements, _ := value.([]T)
	if elements == nil {
		return nil, nil
	}
	to = slices.Grow(to, usualBytes*(1+len(elements)))
	for _, word := range []uint32{dimensions, nulls, c.elementOID, uint32(len(elements)), firstIndex} {
		to = binary.BigEndian.AppendUint32(to, word)
	}
	for _, element := range elements {
		start := len(to) + 4
		to = c.appendElement(append(to, 0, 0, 0, 0), element)
		binary.BigEndian.PutUint32(to[start-4:], uint32(len(to)-start))
	}
	return to, nil
}
