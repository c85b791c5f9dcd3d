package erasurelist

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"
	"golang.org/x/text/encoding/unicode"

	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

const (
	ourHeader   = `{"format":"rollbook-erasures","installation":"11111111-1111-1111-1111-111111111111"}` + "\n"
	otherHeader = `{"format":"rollbook-erasures","installation":"22222222-2222-2222-2222-222222222222"}` + "\n"
	adaLine     = `{"stream":"user/acme/ada","time":"2026-01-02T03:04:05.678Z"}` + "\n"
	clubLine    = `{"stream":"account/acme/club","time":"2026-01-02T03:04:05.678Z"}` + "\n"
)

var (
	ours = uuid.MustParse("11111111-1111-1111-1111-111111111111")
	when = time.Date(2026, 1, 2, 3, 4, 5, 678e6, time.UTC)
	ada  = Erasure{streams.User("acme", "ada"), when}
	club = Erasure{streams.Account("acme", "club"), when}
)

func TestRead(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(ourHeader + adaLine)
	expect.NoError(t, err)
	for _, c := range []struct {
		name, text string
		want       []Erasure
		notes      string
	}{
		{"repeats", ourHeader + adaLine + clubLine + ourHeader + adaLine, []Erasure{ada, club}, "[] <nil>"},
		{"two installations", ourHeader + adaLine + otherHeader + clubLine, []Erasure{ada}, "[] <nil>"},
		{"an editor's", "\uFEFF" + strings.ReplaceAll(ourHeader, "\n", "\r\n\r\n") + strings.TrimSpace(adaLine), []Erasure{ada}, "[] <nil>"},
		{"PowerShell's", utf16, []Erasure{ada}, "[] <nil>"},
		{"a torn end", ourHeader + adaLine + clubLine[:20], []Erasure{ada}, "[3] <nil>"},
		{"zeros", ourHeader + adaLine + clubLine[:20] + "\x00\x00", []Erasure{ada}, "[3] <nil>"},
		{"a cut in the middle", ourHeader + clubLine[:20] + "\n" + adaLine, []Erasure{ada}, "[] line 2 is cut short"},
		{"a typo at the end", ourHeader + strings.Replace(adaLine, "}", ",}", 1), nil, "[] line 2 is not JSON"},
		{"damage", ourHeader + "?\n" + adaLine, []Erasure{ada}, "[] line 2 is not JSON"},
		{"no header", adaLine, nil, "[] line 1 is not the first line of a list of erasures"},
		{"no time", ourHeader + `{"stream":"user/acme/ada"}`, nil, "[] line 2 does not give the stream of an erasure, and its time in RFC 3339"},
		{"another kind", ourHeader + strings.Replace(adaLine, "user", "group", 1), nil,
			"[] line 2 does not give the stream of an erasure, and its time in RFC 3339"},
	} {
		list, err := Read(strings.NewReader(c.text), ours)
		expect.NoError(t, err)
		if notes := fmt.Sprint(list.Torn, " ", list.Damage); notes != c.notes || !cmp.Equal(c.want, list.Erasures) {
			t.Errorf("%s: got %v and %q, want %v and %q", c.name, list.Erasures, notes, c.want, c.notes)
		}
	}
}

func TestAFileThatWasCutAnywhereIsCompletedAndNeverShortened(t *testing.T) {
	whole := ourHeader + adaLine + otherHeader
	for length := 0; length <= len(whole); length += 5 {
		file := File{Path: filepath.Join(t.TempDir(), "list"), Installation: ours}
		expect.NoError(t, os.WriteFile(file.Path, []byte(whole[:length]), 0o600))
		_, err := file.Complete([]Erasure{ada})
		expect.NoError(t, err)
		expect.NoError(t, file.Append([]Erasure{club, {streams.Webhooks("acme"), when}}))

		list, err := file.Complete(nil)
		expect.NoError(t, err)
		text, err := os.ReadFile(file.Path)
		expect.NoError(t, err)
		if list.Damage != nil || !cmp.Equal([]Erasure{ada, club}, list.Erasures) || !strings.HasPrefix(string(text), whole[:length]) {
			t.Fatalf("got %v and the damage %v from:\n%s", list.Erasures, list.Damage, text)
		}
	}
}

func FuzzWhatIsReadIsWrittenAndReadAgain(f *testing.F) {
	f.Add(ourHeader + adaLine + otherHeader + clubLine[:20])
	f.Fuzz(func(t *testing.T, text string) {
		first, _ := Read(strings.NewReader(text), ours)
		var written bytes.Buffer
		if Write(&written, ours, first.Erasures) != nil {
			t.Skip("JSON has no form for the year in UTC")
		}
		again, err := Read(&written, ours)
		if err != nil || again.Damage != nil || !cmp.Equal(first.Erasures, again.Erasures) {
			t.Errorf("%v became %v: %v, %v", first.Erasures, again.Erasures, again.Damage, err)
		}
	})
}
