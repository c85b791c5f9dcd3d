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
	csvRows    = 250
	// CSVMemoryBytes is about what WriteCSV holds at most.
	CSVMemoryBytes = csvRows * paging.InlineBytes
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
	if _, err := selectUsers(caller, c.Filter); err != nil {
		return err
	}
	if c.Columns == nil {
		if c.Columns, err = s.usualColumns(ctx, caller, c); err != nil {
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
	c.Limit, c.Offset, c.Cursor = csvRows, 0, ""
	for more := true; more; more = c.Cursor != "" {
		page, err := s.readCSVPage(ctx, caller, c)
		if err != nil {
			return err
		}
		for document, err := range page.Documents {
			if err == nil {
				err = page.fillLine(c.Columns, document, line)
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

// csvPage is a page of users, with the values that their documents lack.
type csvPage struct {
	paging.Page
	// others is by path, and then by the user's id.
	others map[filter.Path]map[string][]any
}

func (s *Service) readCSVPage(ctx context.Context, caller domain.Caller, c CSV) (page csvPage, _ error) {
	release, err := c.Admit(ctx)
	if err != nil {
		return page, err
	}
	defer release()
	selected, err := selectUsers(caller, c.Filter)
	if err != nil {
		return page, err
	}
	after, err := paging.ParseCursor(c.Cursor, c.continues)
	if err != nil {
		return page, err
	}
	rows, err := s.findRows(ctx, selected, c.Query, after)
	if err != nil {
		return page, listError("list users", err)
	}
	page.others = map[filter.Path]map[string][]any{}
	for _, path := range notInDocument {
		if !slices.Contains(c.Columns, path) {
			continue
		}
		page.others[path], err = s.textsAt(ctx, selected.from, usermodel.NewPath(c.Tenant, string(path)), rows)
		if err != nil {
			return page, listError("list users", err)
		}
	}
	page.Page, err = s.pageOf(ctx, selected, c.Query, rows)
	return page, err
}

// usualColumns gives each attribute a column or, if they do not fit so, all of them one column of JSON.
func (s *Service) usualColumns(ctx context.Context, caller domain.Caller, c CSV) ([]filter.Path, error) {
	columns := []filter.Path{
		"uid", "externalId", "email", "emailVerified", "displayName", "personalInfo.firstName", "personalInfo.lastName",
		"phoneNumber", "status", "createdAt", "updatedAt", usermodel.PathLastSignIn,
	}
	if c.AsOf != nil { // Only the attributes that are in use now are known.
		return append(columns, usermodel.PathAttributes), nil
	}
	release, err := c.Admit(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	inUse, err := s.Attributes(ctx, caller, c.Tenant)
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

func (p csvPage) fillLine(columns []filter.Path, text json.RawMessage, line []string) (err error) {
	var document freeform.Object
	if err := compactjson.Unmarshal(text, &document); err != nil {
		return err
	}
	id, ok := document["uid"].(string)
	if !ok {
		return errors.New("a stored user has no id")
	}
	for i, path := range columns {
		values := path.Values(map[string]any(document))
		if byID, isOther := p.others[path]; isOther {
			values = byID[id]
		}
		if line[i], err = cell(values); err != nil {
			return err
		}
	}
	return nil
}

// notInDocument lists the paths that a user's document does not hold.
var notInDocument = []filter.Path{usermodel.PathOrganizations, usermodel.PathGroups, usermodel.PathUsername}

// textsAt returns, by id, some users' values at a path that holds only strings.
func (s *Service) textsAt(ctx context.Context, from source, path usermodel.Path, rows []userRow) (map[string][]any, error) {
	ids := make([]string, len(rows))
	for i, row := range rows {
		ids[i] = row.at.ID
	}
	query := &statement{from: from}
	query.sql = `
		SELECT c.id, ARRAY(
			SELECT convert_from(text, 'UTF8') FROM ` + query.values() + ` v
			WHERE number = u.number AND path = ` + query.param(path.ID) + ` ORDER BY key)
		FROM ` + query.usersOf(`SELECT unnest(`+query.param(ids)+`::text[]) AS id`)
	texts := make(map[string][]any, len(rows))
	_, err := pg.Scan(ctx, s.pool, query.sql, query.args, func(row pgx.CollectableRow) (id string, _ error) {
		var values []any
		err := row.Scan(&id, &values)
		texts[id] = values
		return id, err
	})
	return texts, err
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
