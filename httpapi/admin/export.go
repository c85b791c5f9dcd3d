package admin

import (
	"context"
	"encoding/json"
	"io"

	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/readapi/export"
)

func (a API) exportUsers(r *rest.Request) (rest.Reply, error) {
	query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) export.Query {
		query := export.Query{Tenant: r.Tenant, Records: input.Option(q, "records", true)}
		if input.Option(q, "hashes", false) {
			query.HashOf = func(ctx context.Context, id string) (string, error) {
				return a.Queries.History.PasswordHash(ctx, r.Caller, r.Tenant, id)
			}
		}
		return query
	})
	return rest.Download("application/x-ndjson", func(ctx context.Context, to io.Writer) error {
		lines := json.NewEncoder(to)
		lines.SetEscapeHTML(false)
		if err := a.Queries.Export.Users(ctx, r.Caller, query, func(u portable.User) error { return lines.Encode(u) }); err != nil {
			return err
		}
		// An empty line marks the end, as a proxy may turn a cut connection into a clean one.
		_, err := io.WriteString(to, "\n")
		return err
	}), err
}
