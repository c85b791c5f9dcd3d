package users

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/readapi/paging"
)

func cursorAfter(t *testing.T, at userCursor) string {
	page, err := paging.New([]userCursor{at, at}, 1, func(c userCursor) userCursor { return c }, func(userCursor) (json.RawMessage, error) { return nil, nil })
	if err != nil {
		t.Fatal(err)
	}
	return page.Next
}

func TestACursorByNameMustHoldACollationKey(t *testing.T) {
	cursor := cursorAfter(t, userCursor{Sort: ByDisplayName, Text: "ada example", ID: "ada"})
	if _, err := paging.ParseCursor(cursor, Query{Sort: ByDisplayName}.continues); !errors.Is(err, paging.ErrCursor) {
		t.Errorf("got %v", err)
	}
}

func FuzzCursorRoundTrip(f *testing.F) {
	f.Add("ada", "Λς <\"\u2028>", int64(1_768_467_600_123_456), true)
	f.Fuzz(func(t *testing.T, id, text string, micros int64, descending bool) {
		at := userCursor{Sort: ByEmail, Descending: descending, Time: time.UnixMicro(micros % 5e16).UTC(), Text: text, ID: id}
		if !user.ValidID(id) || domain.CheckText(text) != nil {
			return
		}
		next := cursorAfter(t, at)
		if got, err := paging.ParseCursor(next, Query{Sort: ByEmail, Descending: descending}.continues); err != nil || *got != at {
			t.Errorf("%+v reads back as %+v, %v", at, got, err)
		}
		for _, other := range []Query{{Sort: ByEmail, Descending: !descending}, {Sort: ByDisplayName, Descending: descending}} {
			if _, err := paging.ParseCursor(next, other.continues); !errors.Is(err, paging.ErrCursor) {
				t.Errorf("in the order %+v, got %v", other, err)
			}
		}
	})
}

// A client may send any text, or any JSON in our encoding. What passes becomes an argument of SQL.
func FuzzParseCursor(f *testing.F) {
	for _, seed := range []string{
		`{"s":"email","v":"a@example.com","i":"ada"}`, `{"s":"email","t":"0000-01-01T00:00:00+23:59","i":"a"}`,
		`{"s":"email","v":"\u0000","i":"\ud800"}`, `null`, `7`, "eyJzIjoiZW1haWwiLCJpIjoiYSJ9",
	} {
		f.Add(seed)
	}
	query := Query{Sort: ByEmail}
	f.Fuzz(func(t *testing.T, sent string) {
		for _, text := range []string{sent, base64.RawURLEncoding.EncodeToString([]byte(sent))} {
			at, err := paging.ParseCursor(text, query.continues)
			if at == nil {
				if text != "" && !errors.Is(err, paging.ErrCursor) {
					t.Fatalf("%q gave no cursor, and %v", text, err)
				}
				continue
			}
			if at.ID == "" || domain.CheckText(at.ID+at.Text) != nil || at.Time.Year() < 0 || at.Time.Year() > 9999 {
				t.Errorf("%q gave %+v, which PostgreSQL might refuse", text, at)
			}
		}
	})
}
