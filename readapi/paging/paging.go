// Package paging cuts lists of JSON documents into pages, and encodes their cursors.
package paging

import (
	"encoding/base64"
	"encoding/json"
	"iter"

	"github.com/rollbook/rollbook/domain"
)

const (
	// DefaultLimit is the length of a page when none is asked for.
	DefaultLimit = 50
	// MaxLimit is the length of the longest page.
	MaxLimit = 1000

	// InlineBytes is the largest document that is read with its page. Larger ones are read one at
	// a time as they are sent, so that a page of them does not fill the memory.
	InlineBytes = 8192
)

// ErrCursor refuses a cursor that no page of the list gave out.
var ErrCursor = domain.Invalid("cursor", "must be the nextCursor of a list in the same order")

// Page is one page of a list of JSON documents.
type Page struct {
	// Documents may read the database, under the context of the query.
	Documents iter.Seq2[json.RawMessage, error]
	// Next is the cursor of the next page, or empty on the last.
	Next string
}

// New makes a page of the first limit rows. A further row shows that there is a next page.
// A row's document is nil if it has been deleted since.
func New[R, C any](rows []R, limit int, cursor func(R) C, document func(R) (json.RawMessage, error)) (Page, error) {
	var page Page
	if len(rows) > limit {
		rows = rows[:limit]
		text, err := json.Marshal(cursor(rows[limit-1]))
		if err != nil {
			return Page{}, err
		}
		page.Next = base64.RawURLEncoding.EncodeToString(text)
	}
	page.Documents = func(yield func(json.RawMessage, error) bool) {
		for _, row := range rows {
			if text, err := document(row); (text != nil || err != nil) && !yield(text, err) {
				return
			}
		}
	}
	return page, nil
}

// ParseCursor returns nil for an empty text.
func ParseCursor[C any](text string, valid func(C) bool) (*C, error) {
	if text == "" {
		return nil, nil
	}
	var cursor C
	decoded, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || json.Unmarshal(decoded, &cursor) != nil || !valid(cursor) {
		return nil, ErrCursor
	}
	return &cursor, nil
}
