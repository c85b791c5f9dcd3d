package admin

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rollbook/rollbook/commands/imports"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/portable"
)

// Another field is refused, as it may be a dryRun in the wrong place.
var errNotABatch = domain.Invalid("body",
	"must be valid JSON in UTF-8: an object that holds an array users, and nothing else")

func readDryRun(q *input.Query) bool {
	return input.Option(q, "dryRun", false,
		schema.Doc("Stores nothing. Each row is held against the users who are here, not against other rows."))
}

// batch is the body that readBatch takes apart.
type batch struct {
	Users []portable.User `json:"users"`
}

var batchInput = rest.Input[[]imports.Row]{
	InputSpec: rest.InputSpec{Body: schema.For[batch]().With(schema.Field("users", schema.MaxItems(portable.MaxRows)))},
	Read:      func(r *rest.Request) ([]imports.Row, error) { return readBatch(r.Content) },
}

func (a API) importUsers(r *rest.Request, dryRun bool, rows []imports.Row) (*rest.Response[portable.Report], error) {
	report, err := a.Commands.Imports.Run(r.Context(), r.Command(), rows, dryRun)
	return rest.Respond(report.Report).WithPosition(report.Receipt), err
}

// readBatch leaves a row's faults to that row, unless they hide where it ends.
func readBatch(body []byte) (rows []imports.Row, _ error) {
	from := jsontext.NewDecoder(bytes.NewBuffer(bytes.TrimPrefix(body, []byte("\uFEFF"))),
		jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	next := func(kind jsontext.Kind, text string) bool {
		token, err := from.ReadToken()
		return err == nil && token.Kind() == kind && token.String() == text
	}
	if !next('{', "{") || !next('"', "users") || !next('[', "[") {
		return nil, errNotABatch
	}
	for from.PeekKind() != ']' {
		text, err := from.ReadValue()
		if err != nil {
			return nil, domain.Invalid("body",
				fmt.Sprintf("is not valid JSON in or before users.%d, after byte %d", len(rows), from.InputOffset()))
		}
		if rows == nil { // A row is large, and growing the list would copy it several times.
			rows = make([]imports.Row, 0, min(len(body)/len(text)*9/8, portable.MaxRows)+1)
		}
		rows = append(rows, imports.Row{})
		if readRow(text, &rows[len(rows)-1]); len(rows) > portable.MaxRows {
			return rows, nil // That is enough to be refused.
		}
	}
	closed := next(']', "]") && next('}', "}")
	if _, err := from.ReadToken(); !closed || !errors.Is(err, io.EOF) {
		return nil, errNotABatch
	}
	return rows, nil
}

func readRow(text []byte, into *imports.Row) {
	const aroundRecordData = 3
	if len(text) > portable.MaxRowBytes {
		into.Refusal = portable.ErrRowTooLarge
	} else {
		into.Refusal = input.Unmarshal(text, aroundRecordData, &into.User)
	}
}
