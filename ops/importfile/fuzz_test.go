package importfile

import (
	"encoding/csv"
	"encoding/json"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/rollbook/rollbook/internal/crypto/password"
	"github.com/rollbook/rollbook/ops/importfile/internal/records"
)

// Whatever a file holds, reading ends, lines never go back, and each good row can be sent as it was read.
func FuzzAnyFile(f *testing.F) {
	for _, text := range []string{
		strings.ReplaceAll(members, "¦", ";"), firebaseJSON, firebaseCSV, auth0Lines, keycloakRealm, mongoLines, ownLine,
		cognitoUsers, oktaUsers, djangoDump,
		"\xff\xfee\x00m\x00a\x00i\x00l\x00\n\x00a\x00", "email,created,attributes\na@b.c,3/4/2001 2:30 PM,{\"a\":1}\n",
	} {
		f.Add(text, false)
		f.Add(text, true)
	}
	f.Fuzz(func(t *testing.T, text string, lenient bool) {
		file, err := openText(text, Flags{ShortRows: lenient, DropBadHashes: lenient})
		if err != nil {
			return
		}
		line := 1
		for _, row := range readAll(t, file) {
			if row.Line < line || row.Line > len(text)+1 {
				t.Fatalf("line %d follows line %d", row.Line, line)
			}
			line = row.Line
			// Bytes that are not UTF-8 are the only thing that encoding/json writes as this escape.
			if sent := describe(t, row); row.Err == nil && strings.Contains(strings.ReplaceAll(sent, `\\`, ""), `\ufffd`) {
				t.Fatalf("text was lost in %s", sent)
			}
			if hash := row.User.PasswordHash; hash != "" && file.layout.format() != formatRollbook {
				if _, err := password.ParseHash(hash); err != nil {
					t.Fatalf("the hash %q %v", hash, err)
				}
			}
		}
	})
}

// What encoding/csv writes comes back cell for cell, and the row after it is untouched.
func FuzzCells(f *testing.F) {
	f.Add("01067", "a, \"b\"\nc", uint8(0))
	f.Add(`{"a":1}`, `="1"`, uint8(2))
	f.Fuzz(func(t *testing.T, first, second string, dialect uint8) {
		if !utf8.ValidString(first) || !utf8.ValidString(second) || strings.ContainsAny(first+second, "\r\x00") {
			return
		}
		var text strings.Builder
		writer := csv.NewWriter(&text)
		writer.Comma, writer.UseCRLF = rune(",;\t|"[dialect%4]), dialect&4 != 0
		if err := writer.WriteAll([][]string{{"email", "a", "b"}, {"ada@example.com", first, second}, {"bo@example.com", "", ""}}); err != nil {
			t.Fatal(err)
		}
		file, err := openText(text.String(), Flags{})
		if err != nil {
			t.Fatal(err)
		}
		rows := readAll(t, file)
		if len(rows) != 2 || !matches(t, rows[1], only("bo")) {
			t.Fatal(describe(t, rows...))
		}
		for column, cell := range map[string]string{"a": first, "b": second} {
			// A cell may be refused for looking like other rows, or left out, with a note, for looking like a secret.
			explained := strings.Contains(first+second, "@") && rows[0].Err != nil || len(file.Notes()) > 0
			if got, _ := rows[0].User.Attributes[column].(string); got != records.Trim(cell) && !explained {
				t.Fatalf("%q came back as %s", cell, describe(t, rows[0]))
			}
		}
	})
}

// A user with any valid JSON in them is one row, however it is indented. A line with anything at all leaves the next alone.
func FuzzObjects(f *testing.F) {
	f.Add(`{"users":[{"a":"}\""}]}`, "  ")
	f.Add(`[[{}],{"a":{}}]`, "")
	f.Add(`{"a":"`, "")
	for _, stray := range []string{`[[`, `[{"a":`, `{"users":[[`, `{"users":[],"a":[`} {
		f.Add("1}"+stray, "")
	}
	f.Fuzz(func(t *testing.T, value, indent string) {
		if !utf8.ValidString(value) || strings.Trim(indent, " \t") != "" || strings.ContainsAny(value, "\r\n\x00") {
			return
		}
		object := `{"email":"x@example.com","x":` + value + "}"
		for _, rows := range [][]Row{
			mustRead(t, only("ada")+"\n"+object+"\n"+only("bo"), Flags{Format: "json"}),
			mustRead(t, only("ada")+"\n"+object[:len(object)-1]+"\n"+only("bo"), Flags{Format: "json"}),
		} {
			if !strings.Contains(describe(t, rows[1:]...), only("bo")) {
				t.Fatalf("the next line is lost:\n%s", describe(t, rows...))
			}
		}
		if !json.Valid([]byte(value)) {
			return
		}
		list, err := json.MarshalIndent([]json.RawMessage{[]byte(object), []byte(only("bo"))}, "", indent)
		if err != nil {
			t.Fatal(err)
		}
		if rows := mustRead(t, string(list), Flags{}); strings.Count(value, "[")+strings.Count(value, "{") < 100 && (len(rows) != 2 || !matches(t, rows[1], only("bo"))) {
			t.Fatalf("%s gives\n%s", list, describe(t, rows...))
		}
	})
}

// A time that was read can be written, and then reads the same.
func FuzzTimes(f *testing.F) {
	for _, text := range []string{"2001-04-23T16:30:00+02:00", "4/23/01, 2:30:00 PM", "Mon, 23 Apr 2001 14:30:00 GMT", "988036200.25"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		d := &dates{order: monthFirst, firstYear: 1930}
		first, err := d.instant(text, &notes{})
		if err != nil {
			return
		}
		if second, err := d.instant(first.Format(time.RFC3339Nano), &notes{}); err != nil || !second.Equal(first) {
			t.Fatalf("%q gives %v, and that %v, %v", text, first, second, err)
		}
	})
}
