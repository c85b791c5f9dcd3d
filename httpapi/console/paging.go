package console

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readapi/paging"
)

const (
	pageLength = 25
	// maxTrail bounds how many pages back the address remembers.
	maxTrail = 10
)

// pager holds the links to other pages of a list. One that is empty leads nowhere.
type pager struct {
	First, Previous, Next string
}

// newPager keeps the cursors of earlier pages in the address, since a cursor only leads forwards.
func newPager(r *rest.Request, next string) (p pager) {
	query := r.URL.Query()
	cursor, trail := query.Get("cursor"), strings.Fields(query.Get("trail"))
	const first = "-"
	if next != "" {
		longer := append(slices.Clip(trail), cmp.Or(cursor, first))
		p.Next = amended(r, "cursor", next, "trail", strings.Join(longer[max(0, len(longer)-maxTrail):], " "))
	}
	if cursor != "" {
		p.First = firstPage(r)
	}
	if last := len(trail) - 1; last >= 0 && trail[last] == first {
		p.Previous = p.First
	} else if last >= 0 {
		p.Previous = amended(r, "cursor", trail[last], "trail", strings.Join(trail[:last], " "))
	}
	return p
}

// firstPage is amended for a change to a list, which then starts again.
func firstPage(r *rest.Request, pairs ...string) string {
	return amended(r, append(pairs, "cursor", "", "trail", "")...)
}

func historyPager(r *rest.Request, next *string) pager { return newPager(r, *cmp.Or(next, new(""))) }

func readPosition(q *input.Query) history.Position {
	return input.Param(q, "cursor", history.Position{}, history.ParsePosition)
}

// decodePage returns the documents of a page as the type that they were made from.
func decodePage[D any](p paging.Page, err error) (documents []D, _ error) {
	if err != nil {
		return nil, err
	}
	for text, err := range p.Documents {
		var document D
		if err == nil {
			err = json.Unmarshal(text, &document)
		}
		if err != nil {
			return nil, err
		}
		documents = append(documents, document)
	}
	return documents, nil
}
