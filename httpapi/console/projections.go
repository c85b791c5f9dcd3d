package console

import (
	"context"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/views"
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
	busy := slices.ContainsFunc(list, func(p views.Projection) bool { return p.Progress != nil || p.Check != nil && p.Check.Running })
	return render(r, "projections", top("Projections"), projectionsPage{Projections: list, Busy: busy}), err
}

func (a API) steerProjection(r *rest.Request) (rest.Reply, error) {
	sent, err := sentForm(r)
	if err != nil {
		return rest.Reply{}, err
	}
	for action, steer := range map[notice]func(context.Context, string) error{
		"rebuild": a.Projections.Rebuild, "check": a.Projections.Check, "cancel": a.Projections.Cancel,
	} {
		if name := sent.Get(string(action)); name != "" {
			return done(projectionsPath, action, steer(r.Context(), name))
		}
	}
	return rest.Reply{}, domain.Invalid("form", "must name a projection to rebuild, check or cancel")
}
