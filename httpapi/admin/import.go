package admin

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rollbook/rollbook/commands/imports"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/portable"
)

// Another field is refused, as it may be a dryRun in the wrong place.
var errNotABatch = domain.Invalid("body", "must be valid JSON in UTF-8: an object that holds an array users, and nothing else")

func (a API) importUsers(r *rest.Request) (rest.Reply, error) {
	dryRun, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) bool { return input.Option(q, "dryRun", false) })
	if err != nil {
		return rest.Reply{}, err
	}
	rows, err := readBatch(r.Content)
	if err != nil {
		return rest.Reply{}, err
	}
	report, err := a.Commands.Imports.Run(r.Context(), r.Command(), rows, dryRun)
	return rest.JSON(http.StatusOK, report.Report).Wrote(report.Receipt), err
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
			return nil, domain.Invalid("body", fmt.Sprintf("is not valid JSON in or before users.%d, after byte %d", len(rows), from.InputOffset()))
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
