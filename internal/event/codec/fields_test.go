package codec

import (
	"encoding/json"
	"reflect"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// Events are written by one JSON library and read by another, and the two differ on some types.
func TestEveryFieldOfEveryEventIsReadBack(t *testing.T) {
	for name, entry := range catalog {
		want := reflect.New(reflect.TypeOf(entry.zero)).Elem()
		fill(t, want)
		payload, err := compactjson.Marshal(want.Interface())
		expect.NoError(t, err)
		if got, err := entry.unmarshal(payload); err != nil || !reflect.DeepEqual(got, want.Interface()) {
			t.Errorf("%s: %s came back as %+v, %v", name, payload, got, err)
		}
	}
}

var samples = map[reflect.Type]any{
	reflect.TypeFor[time.Time]():       time.Date(2026, 1, 2, 3, 4, 5, 6000, time.UTC),
	reflect.TypeFor[json.Number]():     json.Number("1.50"),
	reflect.TypeFor[freeform.Object](): freeform.Object{"a": []any{json.Number("1e400"), nil, map[string]any{}}},
}

// fill sets every stored part of v to something other than its zero value.
func fill(t *testing.T, v reflect.Value) {
	if sample, ok := samples[v.Type()]; ok {
		v.Set(reflect.ValueOf(sample))
		return
	}
	switch kind := v.Kind(); {
	case kind == reflect.String:
		v.SetString("<é\n>")
	case kind == reflect.Bool:
		v.SetBool(true)
	case v.CanInt():
		v.SetInt(7)
	case v.CanUint():
		v.SetUint(7)
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem())
	case kind == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(t, v.Index(0))
	case kind == reflect.Array:
		fill(t, v.Index(0))
	case kind == reflect.Map:
		key, value := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		fill(t, key)
		fill(t, value)
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(key, value)
	case kind == reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() && field.Tag.Get("json") != "-" {
				fill(t, value)
			}
		}
	default:
		t.Fatalf("an event holds a %s, for which this test has no sample", v.Type())
	}
}
