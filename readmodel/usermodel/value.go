package usermodel

import (
	"crypto/sha256"
	"strconv"
	"time"
)

// Kind is the JSON type of a value.
type Kind int64

// The kinds. Their numbers are stored.
const (
	AnyKind Kind = iota
	KindNumber
	KindString
	KindBoolean
	KindObject
)

func (k Kind) String() string { return [...]string{"any", "number", "string", "boolean", "object"}[k] }

// Value is a scalar that a user has at a path, or says that they have an object there.
type Value struct {
	Path Path
	// Key identifies the value among those at its path, and orders it: numbers and the texts that spell one,
	// other texts by code point, booleans, objects. It is bytes, not UTF-8.
	Key  string
	Kind Kind
	// Text is a string's content, or the spelling of a number or a boolean.
	Text string
}

// The first byte of a key. Each is also the bound between its keys and those before.
const (
	NumberKeys  = "\x01"
	TextKeys    = "\x02"
	BooleanKeys = "\x03"
	ObjectKey   = "\x04"
)

// The key of a long text holds its start and a hash. So long texts with one start have keys in no useful order.
const (
	KeyTextBytes = 200
	KeyHashBytes = 16
)

// NewValue returns a value with its key.
func NewValue(path Path, kind Kind, text string) Value {
	return Value{Path: path, Key: Key(kind, text), Kind: kind, Text: text}
}

// TimeValue returns a time as the user's document spells it, so that times sort as their texts do.
func TimeValue(path Path, t time.Time) Value {
	return NewValue(path, KindString, t.UTC().Format("2006-01-02T15:04:05.000Z"))
}

// Key returns the Key of a value.
func Key(kind Kind, text string) string {
	switch kind {
	case KindObject:
		return ObjectKey
	case KindBoolean:
		return BooleanKeys + text
	}
	if prefix, ok := NumberPrefix(text); ok {
		return prefix + strconv.Itoa(int(kind)) + shorten(text)
	}
	return TextKeys + shorten(text)
}

// KeysOfNumber returns the bounds of the keys of the JSON numbers that equal a text, if it spells a number.
func KeysOfNumber(text string) (low, high string, ok bool) {
	prefix, ok := NumberPrefix(text)
	return prefix + strconv.Itoa(int(KindNumber)), prefix + strconv.Itoa(int(KindNumber+1)), ok
}

func shorten(text string) string {
	if len(text) <= KeyTextBytes {
		return text
	}
	sum := sha256.Sum256([]byte(text))
	return text[:KeyTextBytes] + string(sum[:KeyHashBytes])
}

// Folded returns the text in which co, sw and ew look, or nil if that is Text itself.
func (v Value) Folded() []byte {
	if folded := Fold(v.Text); folded != v.Text {
		return append([]byte{}, folded...)
	}
	return nil
}
