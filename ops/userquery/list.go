package userquery

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
)

const pageLength = 1000

// List is a Query in an order.
type List struct {
	Query
	Search, SortBy string
	Descending     bool
}

func (l List) params() map[string]string {
	return map[string]string{"search": l.Search, "sortBy": l.SortBy, "sortDesc": strconv.FormatBool(l.Descending)}
}

// Each visits the JSON of the first users, or of all if limit is 0. It reports whether more match.
func (l List) Each(ctx context.Context, limit int, visit func(json.RawMessage) error) (more bool, _ error) {
	params := l.params()
	for seen := 0; limit == 0 || seen < limit; {
		params["limit"] = strconv.Itoa(pageLength)
		if limit > 0 {
			params["limit"] = strconv.Itoa(min(pageLength, limit-seen))
		}
		reply, err := l.get(ctx, params, "users")
		if err != nil {
			return false, err
		}
		var page struct {
			Users      []json.RawMessage
			NextCursor string
		}
		if err := adminclient.Decode(reply, &page); err != nil {
			return false, err
		}
		for _, u := range page.Users {
			if err := visit(u); err != nil {
				return false, err
			}
		}
		if page.NextCursor == "" {
			return false, nil
		}
		seen += len(page.Users)
		params["cursor"] = page.NextCursor
	}
	return true, nil
}

// CSV writes every match. With no columns, the server chooses them.
func (l List) CSV(ctx context.Context, out io.Writer, columns []string) error {
	server, err := l.Server.Partner(l.Tenant, l.Secret)
	if err != nil {
		return err
	}
	params := l.params()
	params["format"], params["columns"] = "csv", strings.Join(columns, ",")
	body, err := server.Download(ctx, l.request(params, "users"), "text/csv")
	if err != nil {
		return err
	}
	defer func() { _ = body.Close() }()
	if err := terminal.Copy(out, body); err != nil {
		return fmt.Errorf("the list was cut short: %w", err)
	}
	return nil
}
