package importfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain/freeform"
)

// bcryptHash is of the password U*U, from the test vectors of Openwall's crypt_blowfish.
const bcryptHash = "$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW"

// reading is a file, and what should come of it.
type reading struct {
	name, text string
	flags      Flags
	// rows has an entry for each row: the user as JSON, or "LINE: part of the reason".
	rows []string
	// format and each of notes are part of what the File tells. refusal is part of the error of Open.
	format, refusal string
	notes           []string
}

func checkReadings(t *testing.T, readings []reading) {
	t.Helper()
	for _, r := range readings {
		t.Run(r.name, r.check)
	}
}

func (r reading) check(t *testing.T) {
	f, err := openText(r.text, r.flags)
	if err != nil || r.refusal != "" {
		if r.refusal == "" || !strings.Contains(fmt.Sprint(err), r.refusal) {
			t.Fatalf("opening gives the error %v, want %q", err, r.refusal)
		}
		return
	}
	defer f.Close()
	rows := readAll(t, f)
	if len(rows) != len(r.rows) {
		t.Fatalf("got %d rows, want %d:\n%s", len(rows), len(r.rows), describe(t, rows...))
	}
	for i, row := range rows {
		if !matches(t, row, r.rows[i]) {
			t.Errorf("row %d\n got %s\nwant %s", i+1, describe(t, row), r.rows[i])
		}
	}
	if !strings.Contains(f.Format(), r.format) {
		t.Errorf("the format is %q, want %q", f.Format(), r.format)
	}
	told := append(f.Notes(), f.Passwords())
	for _, row := range rows {
		if row.Lost.Password != "" {
			told = append(told, fmt.Sprintf("line %d lost a password: %s", row.Line, row.Lost.Password))
		}
		if row.Lost.SecondFactor {
			told = append(told, fmt.Sprintf("line %d lost a second factor", row.Line))
		}
	}
	for _, note := range r.notes {
		if !strings.Contains(strings.Join(told, "\n"), note) {
			t.Errorf("the notes %q lack %q", told, note)
		}
	}
}

func matches(t *testing.T, row Row, want string) bool {
	if row.Err != nil {
		line, reason, _ := strings.Cut(want, ": ")
		return line == fmt.Sprint(row.Line) && strings.Contains(row.Err.Error(), reason)
	}
	var got, wanted freeform.Object
	return json.Unmarshal([]byte(describe(t, row)), &got) == nil && json.Unmarshal([]byte(want), &wanted) == nil && reflect.DeepEqual(got, wanted)
}

func describe(t testing.TB, rows ...Row) string {
	var lines []string
	for _, row := range rows {
		text, err := json.Marshal(row.User)
		if err != nil {
			t.Fatalf("the user on line %d cannot be sent: %v", row.Line, err)
		} else if row.Err != nil {
			text = fmt.Appendf(nil, "%d: %v", row.Line, row.Err)
		}
		lines = append(lines, string(text))
	}
	return strings.Join(lines, "\n")
}

func openText(text string, flags Flags) (*File, error) {
	return open(io.NewSectionReader(strings.NewReader(text), 0, int64(len(text))), flags)
}

func readAll(t testing.TB, f *File) (rows []Row) {
	for {
		row, err := f.Next()
		if errors.Is(err, io.EOF) {
			return rows
		} else if err != nil {
			t.Fatal(err)
		}
		rows = append(rows, row)
	}
}

func mustRead(t testing.TB, text string, flags Flags) []Row {
	t.Helper()
	f, err := openText(text, flags)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	return readAll(t, f)
}

func fileWith(t testing.TB, text string) (path string) {
	path = filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// only is a user who has nothing but the email NAME@example.com.
func only(name string) string { return `{"email":"` + name + `@example.com"}` }
