package web

import (
	"context"
	"io"

	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/takeout"
)

func (a API) downloadData(r *rest.Request) (rest.Reply, error) {
	return rest.Attachment(takeout.FileName, takeout.MediaType, func(ctx context.Context, to io.Writer) error {
		return a.Queries.Takeout.Write(ctx, r.Caller, r.Tenant, r.Me.ID, to)
	}).Holding(takeout.MemoryBytes), nil
}
