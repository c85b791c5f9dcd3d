package admin

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"regexp"
	"strings"
	"time"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/portable"
)

// embedded matches the names of Go types that encoding/json puts in the path of a field.
var embedded = regexp.MustCompile(`\b[A-Z]\w*\.`)

func (a API) importUsers(r *rest.Request) (rest.Reply, error) {
	dryRun, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) bool { return input.Param(q, "dryRun", false, input.Flag) })
	if err != nil {
		return rest.Reply{}, err
	}
	rows, err := readBatch(r.Content)
	if err != nil {
		return rest.Reply{}, err
	}
	report, err := a.Commands.ImportUsers(r.Context(), r.Command(), rows, dryRun)
	return rest.JSON(http.StatusOK, report.Report).Wrote(report.Receipt), err
}

func readBatch(body []byte) (rows []commands.ImportRow, _ error) {
	var batch portable.Batch
	body = bytes.TrimPrefix(body, []byte("\uFEFF"))
	// A field that is not known may be a dryRun in the wrong place.
	if err := decodeStrictly(body, &batch); err != nil || batch.Users == nil {
		return nil, domain.Invalid("body", "must be a JSON object that holds an array users, and nothing else")
	}
	// One row too many is enough to be refused.
	for _, text := range batch.Users[:min(len(batch.Users), portable.MostRows+1)] {
		u, err := readRow(text)
		rows = append(rows, commands.ImportRow{User: u, Refusal: err})
	}
	return rows, nil
}

func readRow(text []byte) (u portable.User, _ error) {
	const aroundRecordData = 3
	if len(text) > portable.MostRowBytes {
		return u, portable.ErrRowTooLarge
	}
	if _, err := input.ParseAround(text, aroundRecordData); err != nil {
		return u, err
	}
	err := decodeStrictly(text, &u)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		kind, _, _ := strings.Cut(wrong.Value, " ")
		return u, domain.Invalid(cmp.Or(embedded.ReplaceAllString(wrong.Field, ""), "a field"), "cannot be a JSON "+kind)
	}
	if _, ok := errors.AsType[*time.ParseError](err); ok {
		return u, domain.Errorf(domain.CodeInvalid, "a time must be written like 2026-01-15T09:00:00Z")
	}
	if err != nil {
		return u, domain.Errorf(domain.CodeInvalid, "%.200s", strings.TrimPrefix(err.Error(), "json: "))
	}
	return u, nil
}

func decodeStrictly[T any](text []byte, into *T) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return err
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return errors.New("there is more after the object")
	}
	return nil
}
