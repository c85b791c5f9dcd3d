package console

import (
	"context"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Projections watches, rebuilds and checks the read models.
type Projections interface {
	List(ctx context.Context) ([]views.Projection, error)
	Rebuild(ctx context.Context, name string) error
	Check(ctx context.Context, name string) error
	Cancel(ctx context.Context, name string) error
}

type projectionsPage struct {
	Projections []views.Projection
	Busy        bool
}

func (a API) listProjections(r *rest.Request) (rest.Reply, error) {
	list, err := a.Projections.List(r.Context())
	busy := slices.ContainsFunc(list, func(p views.Projection) bool {
		return p.Progress != nil || p.Check != nil && p.Check.Running
	})
	return render(r, "projections", top("Projections"), projectionsPage{Projections: list, Busy: busy}), err
}

func (a API) steerProjection(r *rest.Request) (rest.Reply, error) {
	sent, err := sentForm(r)
	if err != nil {
		return rest.Reply{}, err
	}
	ctx, list := r.Context(), r.BasePath+projectionsPath
	switch {
	case sent.Has("rebuild"):
		return done(list, "rebuild", a.Projections.Rebuild(ctx, sent.Get("rebuild")))
	case sent.Has("check"):
		return done(list, "check", a.Projections.Check(ctx, sent.Get("check")))
	case sent.Has("cancel"):
		outcome, err := a.cancelReplay(ctx, sent.Get("cancel"))
		return done(list, outcome, err)
	}
	return rest.Reply{}, domain.Invalid("form", "must name a projection to rebuild, check or cancel")
}

// cancelReplay looks at what became of the replay, as it may have finished after the page was drawn.
func (a API) cancelReplay(ctx context.Context, name string) (notice, error) {
	if err := a.Projections.Cancel(ctx, name); err != nil {
		return "", err
	}
	list, err := a.Projections.List(ctx)
	if slices.ContainsFunc(list, func(p views.Projection) bool { return p.Name == name && p.Cancelled }) {
		return "cancel", err
	}
	return "already-finished", err
}
