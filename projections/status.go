package projections

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/views"
)

const lagTimeout = time.Second

// List returns each projection's status. It answers while they are stuck or rebuilding, and while the log is down.
func (p *Projector) List(ctx context.Context) ([]views.Projection, error) {
	state, err := p.readState(ctx)
	if err != nil {
		return nil, err
	}
	failures := map[string]error{}
	noteFailure(failures, p.progress.get().failure, p.awaited)
	noteFailure(failures, p.trailer.progress.get().failure, state.Where(isTrailing).Models())
	lags := map[eventstore.Position]*int{}
	list := make([]views.Projection, len(state))
	for i, e := range state {
		if _, known := lags[e.Live.Position]; !known {
			lags[e.Live.Position] = p.lag(ctx, e.Live.Position)
		}
		status := storedStatus(e)
		status.Lag = lags[e.Live.Position]
		if failure := failures[e.Name]; failure != nil && status.Failure == nil && !e.NeedsRebuild() {
			status.Failure = apply.Describe(failure, "live")
			if status.State == views.ProjectionLive {
				status.State = views.ProjectionFailed
			}
		}
		list[i] = status
	}
	return list, nil
}

// noteFailure files the failure of a group, if it has one, under the names of the models that it is about.
func noteFailure(failures map[string]error, failure error, group []model.Projection) {
	if failure == nil {
		return
	}
	for _, name := range apply.Affected(failure, group) {
		failures[name] = failure
	}
}

// storedStatus returns the part of a status that all instances share.
func storedStatus(e catalog.Entry) views.Projection {
	v := views.Projection{Name: e.Name, State: views.ProjectionLive, Position: e.Live.Position.String()}
	switch r := e.Replay; {
	case r != nil && !r.Running && r.Failure == nil && r.Report == nil && !e.NeedsRebuild():
		v.Cancelled = true
	case r != nil && r.Purpose == catalog.Rebuild && r.Failure != nil:
		v.State, v.Failure = views.ProjectionFailed, r.Failure
	case r != nil && r.Purpose == catalog.Rebuild:
		v.State, v.Progress = views.ProjectionRebuilding, &r.Progress
	case e.NeedsRebuild():
		v.State, v.Progress = views.ProjectionRebuilding, new(0.0)
	case r != nil:
		v.Check = &views.ProjectionCheck{Running: r.Running, Progress: r.Progress, Report: r.Report, Failure: r.Failure}
	}
	return v
}

// lag counts the events after a position, or returns nil if the log does not answer.
func (p *Projector) lag(ctx context.Context, after eventstore.Position) *int {
	ctx, cancel := context.WithTimeout(ctx, lagTimeout)
	defer cancel()
	head, err := p.config.Log.Head(ctx)
	if err != nil {
		return nil
	}
	count := 0
	for page, err := range apply.Pages(ctx, p.config.Log, after, head) {
		if err != nil {
			return nil
		}
		count += len(page.Records)
		if count >= views.MaxLag {
			break
		}
	}
	return new(min(count, views.MaxLag))
}
