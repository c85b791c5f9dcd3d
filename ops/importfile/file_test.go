package importfile

import (
	"io"
	"os"
	"runtime"
	"strconv"
	"strings"
	"testing"
)

func TestBadFlagsAreNamed(t *testing.T) {
	notBase64, costly := firebaseFlags, firebaseFlags
	notBase64.HashKey, costly.MemCost = "{key}", 30
	for refusal, flags := range map[string]Flags{
		"--format must": {Format: "xml"}, "--encoding must": {Encoding: "klingon"}, "--delimiter must": {Delimiter: "::"},
		"--column must": {Column: map[string]string{"a": "b"}}, "--date-order must": {DateOrder: "ydm"}, "--years-from must": {YearsFrom: 30},
		"--status must":   {Status: map[string]string{"a": "b"}},
		"--timezone must": {Timezone: "Mars/Olympus"}, "--hash-key must be base64": notBase64, "memory cost from 1 to 14": costly,
	} {
		t.Run(refusal, reading{text: "email\n", flags: flags, refusal: refusal}.check)
	}
}

func TestOpenTakesAFileOrAPipe(t *testing.T) {
	const text = "email,dob\nada@example.com,03/04/2001\nbo@example.com,23/04/2001\n" // which is read twice
	pipe, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	go func() {
		defer writer.Close()
		_, _ = io.WriteString(writer, text)
	}()
	defer func(stdin *os.File) { os.Stdin = stdin }(os.Stdin)
	os.Stdin = pipe

	for _, path := range []string{fileWith(t, text), "-"} {
		f, err := Open(path, Flags{})
		if err != nil {
			t.Fatal(err)
		}
		if rows := readAll(t, f); len(rows) != 2 || rows[0].User.Info().BirthDate != "2001-04-03" || rows[1].Line != 3 {
			t.Errorf("%s gives %s", path, describe(t, rows...))
		}
		if f.Size() != int64(len(text)) || f.BytesRead() != f.Size() {
			t.Errorf("%s: read %d of %d bytes, want %d", path, f.BytesRead(), f.Size(), len(text))
		}
		if err := f.Close(); err != nil {
			t.Error(err)
		}
	}
	if _, err := Open(t.TempDir(), Flags{}); err == nil || !strings.Contains(err.Error(), "is a directory") {
		t.Errorf("a directory gives %v", err)
	}
}

// BenchmarkRead reports, beside the speed, the heap that is in use at the last row. That must not grow with the number of rows.
func BenchmarkRead(b *testing.B) {
	firebaseUser := `{"localId":"u#","email":"u#@example.com","emailVerified":true,"passwordHash":"` + firebaseHash + `","salt":"` + firebaseSalt +
		`","displayName":"Ada Quill","createdAt":"1486324027000","lastSignedInAt":"1486324028123","providerUserInfo":[]},`
	keycloakUser := keycloakWith(`{"value":"`+firebaseHash+`","salt":"c2FsdA=="}`, `{"algorithm":"pbkdf2-sha256","hashIterations":27500}`)
	for _, c := range []struct {
		name, head, row, tail, passwords string
		flags                            Flags
	}{
		{name: "CSV", head: "uid;email;first name;last name;verified;dob;created;zip;team\n", row: "#;u#@example.com;Zoë;Quill;yes;23/04/2001;2020-10-06 15:35:35;01067;red"},
		{name: "FirebaseCSV", row: firebaseRow("u#,u#@example.com,true," + firebaseHash + "," + firebaseSalt + ",Ada Quill,"), flags: firebaseFlags},
		{name: "FirebaseJSON", head: `{"users":[`, row: firebaseUser, tail: "]}", flags: firebaseFlags},
		{name: "Auth0", row: strings.Replace(auth0Lines, "a1", "#", 1), passwords: `{"_ID":{"$oid":"#"},"email":"u#@example.com","passwordHash":"` + bcryptHash + `"}`},
		{name: "Keycloak", row: `{"email":"u#@example.com","username":"user#","firstName":"Ada","enabled":true,"createdTimestamp":1693887631918,` + keycloakUser[1:]},
		{name: "Mongo", row: strings.Split(mongoLines, "\n")[0]},
		{name: "Rollbook", row: ownLine},
	} {
		for _, rows := range []int{10_000, 100_000} {
			b.Run(c.name+"/"+strconv.Itoa(rows), func(b *testing.B) {
				path := fileWith(b, c.head+numbered(c.row, rows)+c.tail)
				if c.passwords != "" {
					c.flags.Passwords = fileWith(b, numbered(c.passwords, rows))
				}
				var memory runtime.MemStats
				for b.Loop() {
					f, err := Open(path, c.flags)
					if err != nil {
						b.Fatal(err)
					}
					for range rows {
						if row, err := f.Next(); err != nil || row.Err != nil {
							b.Fatal(err, row.Err)
						}
					}
					runtime.GC()
					runtime.ReadMemStats(&memory)
					_ = f.Close()
				}
				b.ReportMetric(float64(b.N*rows)/b.Elapsed().Seconds(), "rows/s")
				b.ReportMetric(float64(memory.HeapAlloc>>10), "KiB-heap")
			})
		}
	}
}

// numbered repeats a line, with its number in place of each #.
func numbered(line string, count int) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(strings.ReplaceAll(line, "#", strconv.Itoa(i)) + "\n")
	}
	return text.String()
}
