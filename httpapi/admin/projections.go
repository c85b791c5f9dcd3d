package admin

import (
	"context"

	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Projections watches, rebuilds and checks the read models. Rebuild and Check return once the work is durably asked for.
type Projections interface {
	List(ctx context.Context) ([]views.Projection, error)
	Rebuild(ctx context.Context, name string) error
	Check(ctx context.Context, name string) error
	Cancel(ctx context.Context, name string) error
}

type projectionList struct {
	Projections []views.Projection `json:"projections"`
}

func (a API) listProjections(r *rest.Request) (*rest.Response[projectionList], error) {
	list, err := a.Projections.List(r.Context())
	return rest.Respond(projectionList{list}), err
}

type rebuildAccepted struct {
	Name  string                `json:"name"`
	State views.ProjectionState `json:"state" enum:"rebuilding"`
}

func (a API) rebuildProjection(r *rest.Request) (*rest.Response[rebuildAccepted], error) {
	err := a.Projections.Rebuild(r.Context(), r.Var("name"))
	return rest.Respond(rebuildAccepted{r.Var("name"), views.ProjectionRebuilding}), err
}

type checkAccepted struct {
	Name string `json:"name"`
}

func (a API) checkProjection(r *rest.Request) (*rest.Response[checkAccepted], error) {
	err := a.Projections.Check(r.Context(), r.Var("name"))
	return rest.Respond(checkAccepted{Name: r.Var("name")}), err
}

func (a API) cancelReplay(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	return rest.Empty(), a.Projections.Cancel(r.Context(), r.Var("name"))
}
