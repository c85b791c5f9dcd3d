package takeout

import (
	"archive/zip"
	"context"
	"fmt"
	"io"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/views"
	"github.com/rollbook/rollbook/readapi/history"
)

const pageLength = 500

// addRecords takes records from their events, as none is ever changed or removed.
func (t takeout) addRecords(ctx context.Context) error {
	return addEvents(ctx, t, "records.json", user.RecordAdded{}.EventName(), func(e views.Event) freeform.Object {
		return e.Data.With(freeform.Object{"createdAt": e.Time}, nil)
	})
}

func (t takeout) addHistory(ctx context.Context) error {
	return addEvents(ctx, t, "history.json", "", func(e views.Event) views.Event {
		if e.Type == (account.StandingChanged{}).EventName() && !t.withFlags {
			e.Data = e.Data.Merge(freeform.Object{"to": map[string]any{"flags": nil}})
		}
		return e
	})
}

// addEvents adds an array with a line for each of the user's events, of one type or of any. It holds one page at a time.
func addEvents[D any](ctx context.Context, t takeout, name, eventType string, document func(views.Event) D) error {
	file, err := t.create(name, zip.Deflate)
	if err != nil {
		return err
	}
	if _, err := io.WriteString(file, "["); err != nil {
		return err
	}
	query := history.FeedQuery{Tenant: t.tenant, UserID: t.person.ID, Type: eventType, Limit: pageLength}
	for separator := ""; ; {
		page, err := t.past.Feed(ctx, domain.System, query)
		if err != nil {
			return err
		}
		for _, e := range page.Events {
			text, err := compactjson.Marshal(document(e))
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
