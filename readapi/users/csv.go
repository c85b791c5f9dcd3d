package users

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

const (
	maxColumns = 200
	csvPage    = 250
	// CSVMemoryBytes is about what WriteCSV holds at most.
	CSVMemoryBytes = csvPage * paging.InlineBytes
)

// CSV asks for every user that a Query selects, in its order. The Query's page is not used.
type CSV struct {
	Query
	// Columns is a result of ParseColumns, or nil for the usual fields and the attributes in use.
	Columns []filter.Path
	// Admit waits for the caller's turn at the database. It is asked for each page, so a slow client holds no turn.
	Admit func(context.Context) (release func(), _ error)
}

// ParseColumns reads paths that are separated by commas.
func ParseColumns(text string) ([]filter.Path, error) {
	paths, err := filter.ParsePaths(text)
	if err != nil {
		return nil, err
	}
	if len(paths) > maxColumns {
		return nil, fmt.Errorf("must hold at most %d paths", maxColumns)
	}
	for i, path := range paths {
		if path == usermodel.PathAttributes {
			continue
		}
		f, err := lookUp(path)
		if err != nil {
			return nil, fmt.Errorf("holds an unknown path: %w", err)
		}
		paths[i] = filter.Path(f.name)
	}
	return paths, nil
}

// WriteCSV writes a header and a line for each user. It reads a page at a time, as a client with a cursor would.
func (s *Service) WriteCSV(ctx context.Context, caller domain.Caller, c CSV, to io.Writer) (err error) {
	// A refusal must come before the first byte.
	if _, err := s.selectUsers(ctx, caller, c.Filter); err != nil {
		return err
	}
	if c.Columns == nil {
		if c.Columns, err = s.usualColumns(ctx, caller, c.Filter); err != nil {
			return err
		}
	}
	// Without a byte order mark, Excel does not read the file as UTF-8.
	if _, err := io.WriteString(to, "\ufeff"); err != nil {
		return err
	}
	lines := csv.NewWriter(to)
	line := make([]string, len(c.Columns))
	for i, path := range c.Columns {
		line[i] = path.String()
	}
	if err := lines.Write(line); err != nil {
		return err
	}
	c.Limit, c.Offset, c.Cursor = csvPage, 0, ""
	for more := true; more; more = c.Cursor != "" {
		page, err := s.csvPage(ctx, caller, c)
		if err != nil {
			return err
		}
		for document, err := range page.Documents {
			if err == nil {
				err = s.fillLine(ctx, caller, c, document, line)
			}
			if err == nil {
				err = lines.Write(line)
			}
			if err != nil {
				return err
			}
		}
		c.Cursor = page.Next
	}
	lines.Flush()
	return lines.Error()
}

func (s *Service) csvPage(ctx context.Context, caller domain.Caller, c CSV) (paging.Page, error) {
	release, err := c.Admit(ctx)
	if err != nil {
		return paging.Page{}, err
	}
	defer release()
	return s.List(ctx, caller, c.Query)
}

// usualColumns gives each attribute a column or, if they do not fit so, all of them one column of JSON.
func (s *Service) usualColumns(ctx context.Context, caller domain.Caller, f Filter) ([]filter.Path, error) {
	columns := []filter.Path{
		"uid", "externalId", "email", "emailVerified", "displayName", "personalInfo.firstName", "personalInfo.lastName",
		"phoneNumber", "status", "createdAt", "updatedAt", usermodel.PathLastSignIn,
	}
	if f.AsOf != nil { // Only the attributes that are in use now are known.
		return append(columns, usermodel.PathAttributes), nil
	}
	inUse, err := s.Attributes(ctx, caller, f.Tenant)
	if err != nil {
		return nil, err
	}
	if len(columns)+len(inUse.Attributes) > maxColumns {
		return append(columns, usermodel.PathAttributes), nil
	}
	var attributes []filter.Path
	for _, use := range inUse.Attributes {
		if !slices.Equal(use.Types, []string{usermodel.KindObject.String()}) {
			attributes = append(attributes, use.path)
		}
	}
	slices.Sort(attributes)
	return append(columns, attributes...), nil
}

func (s *Service) fillLine(ctx context.Context, caller domain.Caller, c CSV, text json.RawMessage, line []string) error {
	var document freeform.Object
	if err := compactjson.Unmarshal(text, &document); err != nil {
		return err
	}
	id, ok := document["uid"].(string)
	if !ok {
		return errors.New("a stored user has no id")
	}
	for i, path := range c.Columns {
		values := path.Values(map[string]any(document))
		var err error
		if slices.Contains(notInDocument, path) {
			values, err = s.textsAt(ctx, caller, c.Filter, id, string(path))
		}
		if err == nil {
			line[i], err = cell(values)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// notInDocument lists the paths that a user's document does not hold.
var notInDocument = []filter.Path{usermodel.PathOrganizations, usermodel.PathGroups, usermodel.PathUsername}

// textsAt returns a user's values at a path that holds only strings.
func (s *Service) textsAt(ctx context.Context, caller domain.Caller, f Filter, id, path string) ([]any, error) {
	f.Expr = nil
	selected, err := s.selectUsers(ctx, caller, f)
	if err != nil {
		return nil, err
	}
	query := &statement{from: selected.from}
	query.sql = `
		SELECT convert_from(text, 'UTF8') FROM ` + query.values() + ` v
		WHERE number = (SELECT number FROM ` + query.users() + ` u WHERE id = ` + query.param(id) + ` LIMIT 1)
		  AND path = ` + query.param(usermodel.NewPath(f.Tenant, path).ID) + ` ORDER BY key`
	return pg.Scan(ctx, s.pool, query.sql, query.args, pgx.RowTo[any])
}

// cell spells one scalar as itself, and anything more as JSON.
func cell(values []any) (string, error) {
	var whole any = values
	switch len(values) {
	case 0:
		return "", nil
	case 1:
		whole = values[0]
	}
	switch value := whole.(type) {
	case string:
		return asText(value), nil
	case bool:
		return strconv.FormatBool(value), nil
	case json.Number:
		return value.String(), nil
	}
	text, err := compactjson.Marshal(whole)
	return string(text), err
}

// asText puts an apostrophe before a text that a spreadsheet would run as a formula.
func asText(text string) string {
	const starts = "=+-@＝＋－＠"
	if first, _ := utf8.DecodeRuneInString(strings.TrimLeft(text, " ")); first < ' ' || strings.ContainsRune(starts, first) {
		return "'" + text
	}
	return text
}
