package audit

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// The key is fixed, so that all processes of a run work on the same export.
var fuzzKey = strings.Repeat("ab", 32)

// splice puts a text in the place of some bytes. Fuzzing the edit keeps most of a signed text intact.
func splice(text string, at uint16, cut uint8, put string) string {
	from := int(at) % (len(text) + 1)
	return text[:from] + put + text[min(len(text), from+int(cut)):]
}

// eventsIn reads an export as a consumer would, who matches names exactly.
func eventsIn(t *testing.T, export string) (events []string) {
	for line := range strings.Lines(export) {
		if line = strings.TrimSpace(line); line != "" {
			var fields map[string]json.RawMessage
			expect.NoError(t, json.Unmarshal([]byte(line), &fields))
			delete(fields, "proof")
			text, err := json.Marshal(fields)
			expect.NoError(t, err)
			events = append(events, string(text))
		}
	}
	return events
}

func FuzzVerify(f *testing.F) {
	lines, genuine := exportOf(f, newNotary(f, fuzzKey, "acme"), "a1 b1 a2")
	whole := strings.Join(lines, "")
	f.Add(uint16(0), uint8(0), "")
	f.Add(uint16(len(lines[0])), uint8(0), " \r\n")
	f.Add(uint16(strings.Index(whole, "opened")), uint8(6), "forged")
	f.Add(uint16(len(whole)-2), uint8(0), `,"proof":null`)
	f.Add(uint16(len(whole)-2), uint8(0), `,"Proof":{},"type":"b"`)
	f.Add(uint16(strings.Index(whole, `"checkpoint"`)), uint8(0), `"a":{"b":1,"proof":{}},`)
	f.Fuzz(func(t *testing.T, at uint16, cut uint8, put string) {
		edited := splice(whole, at, cut, put)
		verified, err := Verify(strings.NewReader(edited), &genuine)
		switch {
		case err != nil && edited == whole:
			t.Fatal(err)
		case err != nil:
		case verified.text() != genuine.text() || !slices.Equal(eventsIn(t, whole), eventsIn(t, edited)):
			t.Errorf("this verifies, as %+v:\n%s", verified, edited)
		}
	})
}

func FuzzCheckpoint(f *testing.F) {
	_, genuine := exportOf(f, newNotary(f, fuzzKey, "acme"), "a1 b1 a2")
	whole, err := json.Marshal(genuine)
	expect.NoError(f, err)
	f.Add(uint16(0), uint8(0), "")
	for _, field := range []string{`"clientId":"`, `"size":`, `"root":"`, `"note":"`, `"publicKey":"`} {
		f.Add(uint16(strings.Index(string(whole), field)+len(field)), uint8(1), "2")
	}
	f.Fuzz(func(t *testing.T, at uint16, cut uint8, put string) {
		var saved Checkpoint
		if json.Unmarshal([]byte(splice(string(whole), at, cut, put)), &saved) != nil {
			return
		}
		switch err := saved.Check(); {
		case err != nil && saved == genuine:
			t.Fatal(err)
		case err == nil && (saved.Tenant != genuine.Tenant || saved.Size != genuine.Size || saved.Root != genuine.Root):
			t.Errorf("%+v passes for signed", saved)
		}
	})
}
