package transfer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/importfile"
)

// fileOf has count rows, and then ends with an error.
func fileOf(count int, end error, userAt func(line int) portable.User) func() (importfile.Row, error) {
	line := 0
	return func() (importfile.Row, error) {
		if line++; line > count {
			return importfile.Row{}, end
		}
		return importfile.Row{Line: line, User: userAt(line)}, nil
	}
}

func TestBatchesOverlapUnlessTheyShareAKey(t *testing.T) {
	for wantAtOnce, id := range map[int32]func(line int) int{
		maxInFlight: func(line int) int { return line },
		1:           func(line int) int { return line % batchRows },
	} {
		synctest.Test(t, func(t *testing.T) {
			var now, most atomic.Int32
			var lines []int
			file := fileOf(2*maxInFlight*batchRows-1, io.EOF, func(line int) portable.User { return portable.User{ID: fmt.Sprint(id(line))} })
			err := upload(t.Context(), file, func(_ context.Context, b *batch) error {
				now.Add(1)
				time.Sleep(time.Nanosecond) // until all others have started that will
				most.Store(max(most.Load(), now.Load()))
				time.Sleep(time.Hour / time.Duration(b.rows[0].line)) // A later batch is quicker.
				now.Add(-1)
				return nil
			}, func(b *batch) {
				for _, r := range b.rows {
					lines = append(lines, r.line)
				}
			})
			if err != nil || most.Load() != wantAtOnce || len(lines) != 2*maxInFlight*batchRows-1 || !slices.IsSorted(lines) {
				t.Errorf("%v; %d batches at once, want %d; %d lines, in order: %t", err, most.Load(), wantAtOnce, len(lines), slices.IsSorted(lines))
			}
		})
	}
}

func TestBatchesKeepToTheServersLimits(t *testing.T) {
	broken := errors.New("the disk broke")
	file := fileOf(batchPasswords+2, broken, func(line int) portable.User {
		u := portable.User{ID: fmt.Sprint(line), Password: "in the clear"}
		if line == 1 {
			u.DisplayName = strings.Repeat("x", portable.MaxRowBytes)
		}
		return u
	})
	var sizes []int
	var first portable.Result
	err := upload(t.Context(), file, func(context.Context, *batch) error { return nil }, func(b *batch) {
		if sizes = append(sizes, len(b.users)); len(sizes) == 1 {
			first = b.rows[0].result
		}
	})
	if !errors.Is(err, broken) || !slices.Equal(sizes, []int{batchPasswords, 1}) || first.Reason != portable.ErrRowTooLarge.Error() {
		t.Errorf("got %v, batches of %v, and %+v for the large row", err, sizes, first)
	}
}

func TestABatchIsSentAgainOnlyWhileTheServerIsBusy(t *testing.T) {
	for _, c := range []struct {
		statuses []int
		want     portable.Outcome
	}{
		{[]int{503, 429, 200}, portable.Imported},
		{[]int{503, 503, 503}, ""},
		{[]int{400}, ""},
	} {
		var calls atomic.Int32
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(c.statuses[calls.Add(1)-1])
			_, _ = io.WriteString(w, `{"error":"not now","rows":[{"outcome":"imported"}]}`)
		}))
		client, err := adminclient.Config{URL: server.URL, AdminKey: "key"}.Client()
		if err != nil {
			t.Fatal(err)
		}
		b := &batch{rows: []row{{}}, users: []json.RawMessage{[]byte("{}")}}
		err = sender{server: client, client: "acme", delays: []time.Duration{0, 0}}.send(t.Context(), b)
		server.Close()
		if got := b.rows[0].result.Outcome; got != c.want || (err == nil) != (c.want != "") || int(calls.Load()) != len(c.statuses) {
			t.Errorf("%v: got %q and %v after %d calls", c.statuses, got, err, calls.Load())
		}
	}
}

func TestADryRunSaysWhereItStopsRemembering(t *testing.T) {
	var told []string
	counts := newTally(true, func(line int, reason string) { told = append(told, fmt.Sprint(line, " ", reason)) })
	counts.duplicates.maxKeys = 2
	b := &batch{}
	for i, u := range []portable.User{{ID: "a", Email: "a@example.com"}, {ID: "b"}, {ID: "a", Email: "A@example.com"}, {ID: "a"}} {
		b.rows = append(b.rows, row{line: i + 1, user: u, result: portable.Result{Outcome: portable.Imported}})
	}
	counts.add(b)
	if diff := cmp.Diff([]string{
		"4 has the same uid as line 1",
		"From line 2 on, the dry run did not compare rows with each other, only with those before. The import does.",
		"Nothing was stored. An import would add 2 users; 1 already here; 1 refused.",
	}, slices.Concat(told, counts.notes, []string{counts.String()})); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestAnExportThatIsCutShortCannotPassForWhole(t *testing.T) {
	for _, format := range []string{"jsonl", "csv"} {
		var out strings.Builder
		err := Export{Format: format}.write(&out, strings.NewReader(`{"uid":"whole"}`+"\n"+`{"uid":"half`))
		if got := out.String(); err == nil || !strings.Contains(got, "whole") || strings.Contains(got, "half") || !strings.HasSuffix(got, truncationMarker) {
			t.Errorf("%s: got %v and %q", format, err, got)
		}
	}
}

func TestTheRunCountsWhoCannotSignInAsBefore(t *testing.T) {
	counts := newTally(false, func(int, string) {})
	b := &batch{rows: []row{
		{user: portable.User{Email: "a@example.com", PasswordHash: "hash"}, lost: importfile.Lost{SecondFactor: true}},
		{user: portable.User{Email: "b@example.com"}, lost: importfile.Lost{Password: "it is temporary"}},
		{user: portable.User{Email: "c@example.com"}},
		{user: portable.User{ID: "d", Password: "clear"}},
		{user: portable.User{Username: "eve"}},
		{user: portable.User{ID: "f", Disabled: true}},
		{user: portable.User{ID: "refused"}},
	}}
	for i := range b.rows {
		b.rows[i].line, b.rows[i].result.Outcome = i+1, portable.Imported
	}
	b.rows[len(b.rows)-1].result.Outcome = portable.Refused
	counts.add(b)
	if diff := cmp.Diff([]string{
		"Blocked: 1 user, from line 6.",
		"Lost a password, because it is temporary: 1 user, from line 2.",
		"Lost a second factor, because only TOTP secrets are imported: 1 user, from line 1.",
		"No password, so no way to sign in until they reset it by email: 2 users, from line 2.",
		"No way to sign in, because they have no email or valid username: 1 user, from line 4.",
		"No way to sign in, because they have no password, and no email to reset it: 1 user, from line 5.",
	}, counts.access.sentences()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
