package archive

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
)

type content struct {
	Rows   []Row
	Events []eventstore.Record
}

func (c *content) Row(r Row) error                 { c.Rows = append(c.Rows, r); return nil }
func (c *content) Event(r eventstore.Record) error { c.Events = append(c.Events, r); return nil }

var (
	manifest = Manifest{Time: time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC), Schema: 5, Fingerprint: []byte{1}, Columns: map[string][]string{"files": {"id"}}}
	sample   = content{
		Rows: []Row{{"files", []byte(`{"id":"é\n","n":750727362669608961}`)}},
		Events: []eventstore.Record{
			{Event: eventstore.Event{ID: uuid.UUID{1}, Type: eventstore.FenceType}, Stream: "user/a/1", Version: 1, Position: eventstore.Position{Major: 7, Minor: 6}},
			{Event: eventstore.Event{ID: uuid.UUID{2}, Type: "user.created", Metadata: []byte("{}"), Data: []byte{0, 255, '\n'}}, Stream: "user/a/1", Version: 2},
		},
	}
)

func written(t *testing.T) []byte {
	t.Helper()
	var file bytes.Buffer
	w, err := NewWriter(&file, manifest)
	if err == nil {
		err = errors.Join(w.Row(sample.Rows[0]), w.Event(sample.Events[0]), w.Event(sample.Events[1]), w.Finish())
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestWhatIsWrittenIsRead(t *testing.T) {
	var got content
	summary, err := Read(bytes.NewReader(written(t)), &got)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(sample, got) + cmp.Diff(Summary{manifest, 1, 2, sample.Events[0].ID}, summary); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestNoCutOrChangedByteGoesUnnoticed(t *testing.T) {
	whole := written(t)
	for n := range whole {
		if _, err := Check(bytes.NewReader(whole[:n])); !errors.Is(err, ErrTruncated) {
			t.Errorf("the first %d bytes: got %v", n, err)
		}
		changed := slices.Clone(whole)
		changed[n] ^= 0x10
		// Some bits, such as those of gzip's own timestamp, have no bearing on the content.
		var got content
		_, err := Read(bytes.NewReader(changed), &got)
		if err == nil && !cmp.Equal(sample, got) || err != nil && !slices.Contains([]error{ErrDamaged, ErrTruncated, ErrNotBackup}, err) {
			t.Errorf("a change to byte %d: got %v", n, err)
		}
	}
	if _, err := Check(bytes.NewReader(append(whole, "and then some more"...))); !errors.Is(err, ErrDamaged) {
		t.Errorf("bytes after the end: got %v", err)
	}
}

// These edits are packed anew, so gzip's own checksum is right.
func TestEditedLinesAreRefused(t *testing.T) {
	unpacked, err := gzip.NewReader(bytes.NewReader(written(t)))
	if err != nil {
		t.Fatal(err)
	}
	raw, err := io.ReadAll(unpacked)
	if err != nil {
		t.Fatal(err)
	}
	text := string(raw)
	lines := slices.Collect(strings.Lines(text))
	for name, test := range map[string]struct {
		text string
		want error
	}{
		"no edit":          {text, nil},
		"a changed value":  {strings.Replace(text, "8961", "8962", 1), ErrDamaged},
		"a changed header": {strings.Replace(text, `"schema":5`, `"schema":4`, 1), ErrDamaged},
		"a missing line":   {strings.Replace(text, lines[2], "", 1), ErrDamaged},
		"a further line":   {text + lines[2], ErrDamaged},
		"no last line":     {strings.Join(lines[:4], ""), ErrTruncated},
		"a later version":  {strings.Replace(text, `"version":1,"time":"`, `"version":2,"time":1,"x":"`, 1), ErrNewer},
		"other JSON":       {"{}\n", ErrNotBackup},
		"no JSON":          {"-- a dump\n", ErrNotBackup},
	} {
		var file bytes.Buffer
		packed := gzip.NewWriter(&file)
		if _, err := io.WriteString(packed, test.text); errors.Join(err, packed.Close()) != nil {
			t.Fatal("cannot pack")
		}
		if _, err := Check(&file); !errors.Is(err, test.want) {
			t.Errorf("%s: got %v, want %v", name, err, test.want)
		}
	}
}
