package admin

import (
	"context"
	"io"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/store/erasurelist"
)

// Erasures gives the list that a restore applies.
type Erasures interface {
	WriteErasures(ctx context.Context, caller domain.Caller, to io.Writer) error
}

func (a API) listErasures(r *rest.Request) (rest.Reply, error) {
	return rest.Download(erasurelist.MediaType, func(ctx context.Context, to io.Writer) error {
		return a.Erasures.WriteErasures(ctx, r.Caller, to)
	}), nil
}
