package audit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/readmodel/views"
)

func newNotary(t testing.TB, master, tenant string) Notary {
	key, err := masterkey.Parse(master)
	expect.NoError(t, err)
	notary, err := NewNotary(key, tenant)
	expect.NoError(t, err)
	return notary
}

// exportOf writes a log, whole and signed, in which each word is an event in the stream of its first letter.
func exportOf(t testing.TB, notary Notary, words string) (lines []string, _ Checkpoint) {
	var text bytes.Buffer
	var tree Tree
	out, tips := NewWriter(&text), map[string]codec.Tip{}
	origin := codec.Origin{Time: time.Date(2026, 1, 15, 9, 0, 0, 0, time.UTC), Actor: domain.Admin.Actor}
	for word := range strings.FieldsSeq(words) {
		stream := "user/acme/" + word[:1]
		metadata, err := json.Marshal(codec.Metadata{Origin: origin, Previous: tips[stream].Hash})
		expect.NoError(t, err)
		r := eventstore.Record{Stream: stream, Version: tips[stream].Version + 1, Event: eventstore.Event{
			ID: uuid.NewSHA1(uuid.Nil, []byte(word)), Type: word, Metadata: metadata, Data: []byte("sealed"),
		}}
		tips[stream] = tips[stream].After(r)
		tree.Add(codec.Hash(r))
		expect.NoError(t, out.Write(Line{
			Event: views.Event{
				ID: r.ID, Stream: stream, Version: r.Version, Type: word, Time: views.Time{Time: origin.Time}, Actor: origin.Actor,
				Data: freeform.Object{"a": "opened", "proof": "a user's own field"},
			},
			Stored: Stored{Metadata: metadata, Data: r.Data, Hash: codec.Hash(r)},
		}))
	}
	expect.NoError(t, out.Close(notary, tree, ""))
	checkpoint, err := notary.Checkpoint(tree)
	expect.NoError(t, err)
	return slices.Collect(strings.Lines(text.String())), checkpoint
}

func TestVerify(t *testing.T) {
	master := masterkey.Generate()
	notary := newNotary(t, master, "acme")
	signed := func(by Notary, words string) []string {
		lines, _ := exportOf(t, by, words)
		return lines
	}
	const log = "a1 b1 a2 c1 a3 b2"
	whole, latest := exportOf(t, notary, log)
	_, earlier := exportOf(t, notary, "a1 b1 a2 c1")
	_, foreign := exportOf(t, newNotary(t, master, "other"), "a1")
	shrunk := earlier
	shrunk.Size--
	edit := func(line int, from, to string) []string {
		lines := slices.Clone(whole)
		if lines[line] = strings.Replace(lines[line], from, to, 1); lines[line] == whole[line] {
			t.Fatalf("line %d has no %s", line, from)
		}
		return lines
	}
	pick := func(numbers ...int) (lines []string) {
		for _, n := range numbers {
			lines = append(lines, whole[n])
		}
		return lines
	}

	for name, c := range map[string]struct {
		lines []string
		saved *Checkpoint
		want  []string // in the error; none if it verifies
	}{
		"whole":                     {whole, nil, nil},
		"extending a checkpoint":    {whole, &earlier, nil},
		"at a checkpoint":           {whole, &latest, nil},
		"with CRLF and blank lines": {[]string{strings.ReplaceAll(strings.Join(whole, ""), "\n", "\r\n\r\n")}, &earlier, nil},

		"stored data edited":      {edit(3, "c2VhbGVk", "Zm9yZ2Vk"), nil, []string{`"c1"`, "match its hash"}},
		"version edited":          {edit(2, `"version":2`, `"version":7`), nil, []string{`"a2"`, "match its hash"}},
		"actor edited":            {edit(1, `"admin"`, `"system"`), nil, []string{`"b1"`, "actor"}},
		"time edited":             {edit(1, "T09:", "T10:"), nil, []string{`"b1"`, "time"}},
		"opened data edited":      {edit(0, "opened", "forged"), nil, []string{"text was changed"}},
		"last opened data edited": {edit(5, "opened", "forged"), nil, []string{"text was changed"}},
		"data behind the proof":   {edit(5, "}\n", `,"data":{"a":"forged"}}`), nil, []string{"line 6", "text was changed"}},
		"checkpoint edited":       {edit(5, `"size":6`, `"size":5`), nil, []string{"signature"}},
		"faulted by the server":   {edit(2, `"stored"`, `"fault":"its reason","stored"`), nil, []string{`"a2"`, "its reason"}},

		"swapped in a stream":      {pick(0, 1, 4, 3, 2, 5), nil, []string{`"a3"`, "does not follow"}},
		"swapped across streams":   {pick(1, 0, 2, 3, 4, 5), nil, []string{"moved"}},
		"a stream's first removed": {pick(1, 2, 3, 4, 5), nil, []string{`"a2"`, "does not follow"}},
		"a whole stream removed":   {pick(0, 1, 2, 4, 5), nil, []string{"5 events are not the 6"}},
		"repeated":                 {pick(0, 0, 1, 2, 3, 4, 5), nil, []string{`"a1"`, "does not follow"}},
		"cut between lines":        {whole[:5], nil, []string{"after 5 events", "cut short"}},
		"cut within a line":        {append(pick(0, 1), whole[2][:50]), nil, []string{"line 3"}},
		"empty":                    {nil, nil, []string{"cut short"}},
		"continued":                {append(slices.Clone(whole), whole[0]), nil, []string{"line 7", "after the export's proof"}},

		"rewritten, with no checkpoint":  {signed(notary, "a1 bX a2 c1 a3 b2"), nil, nil},
		"rewritten after the checkpoint": {signed(notary, "a1 b1 a2 c1 aX b2"), &earlier, nil},
		"rewritten":                      {signed(notary, "a1 bX a2 c1 a3 b2"), &earlier, []string{"rewritten at or before", `"c1"`}},
		"reordered and signed anew":      {signed(notary, "b1 a1 a2 c1 a3 b2"), &earlier, []string{"rewritten"}},
		"cut and signed anew":            {signed(notary, "a1 b1 a2"), &earlier, []string{"has 3 events", "removed"}},
		"signed by another":              {signed(newNotary(t, masterkey.Generate(), "acme"), log), &earlier, []string{"another key"}},
		"another client's checkpoint":    {whole, &foreign, []string{`"other"`}},
		"an edited checkpoint":           {whole, &shrunk, []string{"saved checkpoint", "signature"}},
	} {
		t.Run(name, func(t *testing.T) {
			verified, err := Verify(strings.NewReader(strings.Join(c.lines, "")), c.saved)
			if c.want == nil && (err != nil || verified.Size != 6 || verified.Check() != nil) {
				t.Errorf("got %+v, %v", verified, err)
			}
			for _, words := range c.want {
				if !strings.Contains(fmt.Sprint(err), words) {
					t.Errorf("got %v, want an error with %s", err, words)
				}
			}
		})
	}
}
