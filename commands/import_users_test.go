package commands

import (
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/commands/imports"
	"github.com/rollbook/rollbook/internal/portable"
)

func TestAKeyedImportStoresEveryLineOfAUser(t *testing.T) {
	f := newFixture(t)
	first := portable.User{ID: "newcomer", CreatedAt: time.Unix(1, 0), RecordsInAll: 1}
	further := portable.User{
		ID:          "newcomer",
		CreatedAt:   first.CreatedAt,
		RecordsFrom: 1,
		Records:     []portable.Record{{Collection: "plays", ID: "1"}},
	}
	_, err := f.Imports.Run(t.Context(), keyedRequest(), []imports.Row{{User: first}, {User: further}}, false)
	expect(t, err, nil)
	f.expectHistory("newcomer", "user.created", "user.record_added")
}

func TestAnImportGivesEachNoteOnce(t *testing.T) {
	row := portable.User{
		ID:         "newcomer",
		Identities: []portable.Identity{{Issuer: portable.Firebase, Subject: "a"}, {Issuer: portable.Firebase, Subject: "b"}},
	}
	report, err := newFixture(t).Imports.Run(t.Context(), request(), []imports.Row{{User: row}}, false)
	expect(t, err, nil)
	if len(report.Notes) != 1 || !strings.Contains(report.Notes[0], "trusts no Firebase project") {
		t.Errorf("got the notes %q", report.Notes)
	}
}

func TestABatchThatIsSentAgainIsRefusedAgain(t *testing.T) {
	f := newFixture(t)
	batch := []imports.Row{{User: portable.User{ID: "newcomer", Email: "no email"}}, {User: portable.User{ID: "a/b", Email: "a@example.com"}}}
	for range 2 {
		result, err := f.Imports.Run(t.Context(), request(), batch, false)
		expect(t, err, nil)
		for i, row := range result.Rows {
			if row.Outcome != portable.Refused {
				t.Errorf("row %d is %s", i, row.Outcome)
			}
		}
	}
}

func TestARowWhoseReplyIsLostIsImportedOnce(t *testing.T) {
	f := newFixture(t)
	f.log.repliesToLose = 2
	report, err := f.Imports.Run(t.Context(), request(), []imports.Row{{User: portable.User{ID: "newcomer"}}}, false)
	expect(t, err, nil)
	equal(t, []portable.Result{{Outcome: portable.Imported, ID: "newcomer"}}, report.Rows)
	f.expectHistory("newcomer", "user.created")
}
