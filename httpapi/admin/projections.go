package admin

import (
	"context"
	"net/http"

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

func (a API) listProjections(r *rest.Request) (rest.Reply, error) {
	list, err := a.Projections.List(r.Context())
	return rest.JSON(http.StatusOK, struct {
		Projections []views.Projection `json:"projections"`
	}{list}), err
}

type accepted struct {
	Name  string                `json:"name"`
	State views.ProjectionState `json:"state,omitzero"`
}

func (a API) rebuildProjection(r *rest.Request) (rest.Reply, error) {
	err := a.Projections.Rebuild(r.Context(), r.Var("name"))
	return rest.JSON(http.StatusAccepted, accepted{r.Var("name"), views.ProjectionRebuilding}), err
}

func (a API) checkProjection(r *rest.Request) (rest.Reply, error) {
	err := a.Projections.Check(r.Context(), r.Var("name"))
	return rest.JSON(http.StatusAccepted, accepted{Name: r.Var("name")}), err
}

func (a API) cancelReplay(r *rest.Request) (rest.Reply, error) {
	return rest.Reply{Status: http.StatusNoContent}, a.Projections.Cancel(r.Context(), r.Var("name"))
}
