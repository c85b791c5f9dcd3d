package input

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/rollbook/rollbook/domain"
)

// Whatever ReadSync accepts, the standard library reads as the same rows and the same flag.
func FuzzReadSync(f *testing.F) {
	for _, seed := range []string{
		`{"users":[{"externalId":"1","status":"inactive"},7,{"uid":null}],"dryRun":true}`,
		`{"dryRun":true,"dryRun":false,"users":[]}`, `{"users":[]}{}`, `{"users":[{]}`, `{"users":[]`, `{"users":null}`,
		"{\"\xff\":1}", `{}`, `[]`, ``,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		sync, err := ReadSync(body)
		if err != nil {
			if domain.CodeOf(err) == domain.CodeInternal {
				t.Fatalf("refused with %v, which is not for callers", err)
			}
			return
		}
		var want struct {
			Users  []json.RawMessage
			DryRun bool
		}
		if err := json.Unmarshal(bytes.TrimPrefix(body, []byte("\uFEFF")), &want); err != nil {
			t.Fatalf("accepted what is not JSON: %v", err)
		}
		if len(sync.Rows) != len(want.Users) || sync.DryRun != want.DryRun {
			t.Fatalf("read %d rows and %t, want %d and %t", len(sync.Rows), sync.DryRun, len(want.Users), want.DryRun)
		}
	})
}
