package admin

import (
	"context"
	"encoding/json"
	"io"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/readapi/export"
)

type exportOptions struct{ hashes, records bool }

func readExportOptions(q *input.Query) exportOptions {
	return exportOptions{
		hashes:  input.Option(q, "hashes", false, schema.Doc("Includes password hashes and TOTP secrets.")),
		records: input.Option(q, "records", true, schema.Doc("Includes the users' records.")),
	}
}

func (a API) exportUsers(r *rest.Request, options exportOptions) (*rest.Response[rest.NoJSON], error) {
	query := export.Query{Tenant: r.Tenant, Records: options.records}
	if options.hashes {
		query.CredentialsOf = func(ctx context.Context, id string) (user.Credentials, error) {
			return a.Queries.History.Credentials(ctx, r.Caller, r.Tenant, id)
		}
	}
	download := rest.Download("application/x-ndjson", func(ctx context.Context, to io.Writer) error {
		lines := json.NewEncoder(to)
		lines.SetEscapeHTML(false)
		err := a.Queries.Export.Users(ctx, r.Caller, query, func(u portable.User) error { return lines.Encode(u) })
		if err != nil {
			return err
		}
		// An empty line marks the end, as a proxy may turn a cut connection into a clean one.
		_, err = io.WriteString(to, "\n")
		return err
	})
	return rest.As[rest.NoJSON](download), nil
}
