package admin

import (
	"context"
	"io"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// Backups makes archives of the whole installation.
type Backups interface {
	Backup(ctx context.Context, caller domain.Caller, to io.Writer) error
}

func (a API) backup(r *rest.Request) (rest.Reply, error) {
	return rest.Download("application/gzip", func(ctx context.Context, to io.Writer) error {
		return a.Backups.Backup(ctx, r.Caller, to)
	}), nil
}
