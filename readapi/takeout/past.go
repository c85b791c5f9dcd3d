package takeout

import (
	"archive/zip"
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readmodel/views"
)

const pageLength = 500

// addRecords takes records from their events, as none is ever changed or removed.
func (t takeout) addRecords(ctx context.Context) error {
	type record struct {
		Collection user.Collection `json:"collection"`
		views.Record
	}
	return addEvents(ctx, t, "records.json", user.RecordAdded{}.EventName(), func(e views.Event) (record, error) {
		var added user.RecordAdded
		text, err := json.Marshal(e.Data)
		if err == nil {
			err = json.Unmarshal(text, &added)
		}
		return record{added.Collection, views.NewRecord(added, e.Time.Time)}, err
	})
}

func (t takeout) addHistory(ctx context.Context) error {
	return addEvents(ctx, t, "history.json", "", func(e views.Event) (views.Event, error) {
		if e.Type == (account.StandingChanged{}).EventName() && !t.withFlags {
			e.Data = e.Data.Merge(freeform.Object{"to": map[string]any{"flags": nil}})
		}
		return e, nil
	})
}

// addEvents adds an array with a line for each of the user's events, of one type or of any. It holds one page at a time.
func addEvents[D any](
	ctx context.Context, t takeout, name, eventType string, document func(views.Event) (D, error),
) error {
	file, err := t.create(name, zip.Deflate)
	if err != nil {
		return err
	}
	if _, err := io.WriteString(file, "["); err != nil {
		return err
	}
	query := history.FeedQuery{Tenant: t.tenant, UserID: t.person.ID, Type: eventType, Limit: pageLength}
	for separator := ""; ; {
		page, err := t.queries.History.Feed(ctx, domain.System, query)
		if err != nil {
			return err
		}
		for _, e := range page.Events {
			if user.ConcernsHold(e.Type) { // A partner's copy is for the user too.
				continue
			}
			shown, err := document(e)
			if err != nil {
				return err
			}
			text, err := compactjson.Marshal(shown)
			if err != nil {
				return err
			}
			if _, err := fmt.Fprintf(file, "%s\n%s", separator, text); err != nil {
				return err
			}
			separator = ","
		}
		if page.Next == nil {
			_, err := io.WriteString(file, "\n]\n")
			return err
		}
		if query.After, err = history.ParsePosition(*page.Next); err != nil {
			return err
		}
	}
}
