package console

import (
	"context"
	"net/url"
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
	Projections []projectionRow
	Busy        bool
}

type projectionRow struct {
	views.Projection
	// Watched says that this tab started a rebuild. One that succeeds leaves no other trace.
	Watched bool
}

// CanBeCleared reports whether a rebuild or a check has failed. A failure of the live model lasts until it is mended.
func (p projectionRow) CanBeCleared() bool {
	return p.Failure != nil && p.Failure.During != "live" || p.Check != nil && p.Check.Failure != nil
}

func (a API) listProjections(r *rest.Request) (rest.Reply, error) {
	list, err := a.Projections.List(r.Context())
	busy := slices.ContainsFunc(list, func(p views.Projection) bool {
		return p.Progress != nil || p.Check != nil && p.Check.Running
	})
	rows := views.Each(list, func(p views.Projection) projectionRow {
		return projectionRow{p, slices.Contains(r.URL.Query()["rebuilt"], p.Name)}
	})
	return render(r, "projections", top("Projections"), projectionsPage{Projections: rows, Busy: busy}), err
}

func (a API) steerProjection(r *rest.Request) (rest.Reply, error) {
	sent, err := sentForm(r)
	if err != nil {
		return rest.Reply{}, err
	}
	ctx, watched := r.Context(), url.Values{"rebuilt": r.URL.Query()["rebuilt"]}
	back := func(n notice, err error) (rest.Reply, error) {
		watched.Set("done", string(n))
		return rest.Redirect(r.BasePath + projectionsPath + "?" + watched.Encode()), err
	}
	switch {
	case sent.Has("rebuild"):
		if name := sent.Get("rebuild"); !slices.Contains(watched["rebuilt"], name) {
			watched.Add("rebuilt", name)
		}
		return back("rebuild", a.Projections.Rebuild(ctx, sent.Get("rebuild")))
	case sent.Has("clear"):
		return back("cleared", a.Projections.Cancel(ctx, sent.Get("clear")))
	case sent.Has("check"):
		return back("check", a.Projections.Check(ctx, sent.Get("check")))
	case sent.Has("cancel"):
		return back(a.cancelReplay(ctx, sent.Get("cancel")))
	}
	return rest.Reply{}, domain.Invalid("form", "must name a projection to rebuild, check, cancel or clear")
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
