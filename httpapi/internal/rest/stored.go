package rest

import (
	"encoding/json"
	"io"
	"reflect"
	"strconv"

	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/paging"
)

// Read models hold finished JSON, which is sent without being parsed. The T of each function here describes the whole
// reply, and its first field is the one that holds the documents.

// Document returns a stored document as the one field of a T.
func Document[T any](document json.RawMessage) *Response[T] {
	field := firstField[T]()
	body := make([]byte, 0, len(field)+len(document)+len(`{"":}`))
	body = append(append(append(body, `{"`...), field...), `":`...)
	return As[T](Reply{Body: append(append(body, document...), '}')})
}

// List returns a page's documents as the first field of a T, its nextCursor, and the counts.
func List[T any](page paging.Page, counts ...Count) *Response[T] {
	field := firstField[T]()
	end := `],"nextCursor":null`
	if page.Next != "" {
		end = `],"nextCursor":` + strconv.Quote(page.Next)
	}
	for _, c := range counts {
		if c.Value != nil {
			end += `,"` + c.Field + `":` + strconv.Itoa(*c.Value)
		}
	}
	return As[T](Reply{stream: func(w io.Writer) error {
		// A failed write fails all later ones, so only the documents' are checked.
		_, _ = io.WriteString(w, `{"`+field+`":[`)
		separator := ""
		for document, err := range page.Documents {
			if err != nil {
				return err
			}
			_, _ = io.WriteString(w, separator)
			if _, err := w.Write(document); err != nil {
				return err
			}
			separator = ","
		}
		_, err := io.WriteString(w, end+"}")
		return err
	}})
}

// Paging is what List writes after a page's documents. Its T embeds it.
type Paging struct {
	NextCursor cursor `json:"nextCursor"`
}

type cursor string

func init() {
	schema.Define[cursor]("NextCursor", schema.MinLength(1), schema.Nullable, schema.Doc("Null on the last page."))
}

func firstField[T any]() string { return reflect.TypeFor[T]().Field(0).Tag.Get("json") }

// Count is a number that follows a List, unless its Value is nil.
type Count struct {
	Field string
	Value *int
}
