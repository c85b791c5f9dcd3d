package pg

import "github.com/jackc/pgx/v5/pgtype"

// Batches travel as one array for each column. The driver boxes and looks up each element, which
// for these, the commonest, costs several times what the bytes do.
func registerArrays(types *pgtype.Map) {
	registerArray(types, pgtype.TextArrayOID, text)
	registerArray(types, pgtype.TextArrayOID, nullableText)
	registerArray(types, pgtype.ByteaArrayOID, bytea)
	registerArray(types, pgtype.UUIDArrayOID, uuid)
	registerArray(types, pgtype.Int8ArrayOID, bigint)
	registerArray(types, pgtype.TimestamptzArrayOID, timestamptz)
}

func registerArray[T any](types *pgtype.Map, oid uint32, of element[T]) {
	usual, _ := types.TypeForOID(oid)
	types.RegisterType(&pgtype.Type{Name: usual.Name, OID: oid, Codec: arrayCodec[T]{usual.Codec, of}})
}

// arrayCodec encodes a []T itself, and leaves all else to the codec that was there before.
type arrayCodec[T any] struct {
	pgtype.Codec
	of element[T]
}

func (c arrayCodec[T]) PlanEncode(types *pgtype.Map, oid uint32, format int16, value any) pgtype.EncodePlan {
	if _, ours := value.([]T); ours && format == pgtype.BinaryFormatCode {
		return c
	}
	return c.Codec.PlanEncode(types, oid, format, value)
}

func (c arrayCodec[T]) Encode(value any, to []byte) ([]byte, error) {
	values, _ := value.([]T)
	if values == nil {
		return nil, nil
	}
	return c.of.appendArray(to, values), nil
}
