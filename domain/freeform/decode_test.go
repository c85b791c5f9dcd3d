package freeform_test

import (
	"encoding/json"
	"testing"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain/freeform"
)

func TestBothDecodersReadAlike(t *testing.T) {
	for _, text := range []string{
		`null`, `{}`, `[]`, `"text"`, `1`, `{"a":`, `{"a":[1,}`,
		`{"a":1.10,"b":12345678901234567890123,"c":-1E+400,"d":null,"e":[true,false,[],{}],"":{"\u00e9\n":"\ud83d\ude00"}}`,
	} {
		var want, got freeform.Object
		wantErr, err := json.Unmarshal([]byte(text), &want), jsonv2.Unmarshal([]byte(text), &got)
		if (err == nil) != (wantErr == nil) {
			t.Errorf("%s: got the error %v, want %v", text, err, wantErr)
		} else if diff := cmp.Diff(want, got); err == nil && diff != "" {
			t.Errorf("%s: %s", text, diff)
		}
	}
}
