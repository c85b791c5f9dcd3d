package projections

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/readmodel/views"
)

const lagLimit = time.Second

// List returns the status of each projection. It answers while they are stuck or replaying, and while the log is down.
func (p *Projector) List(ctx context.Context) ([]views.Projection, error) {
	s, err := p.survey(ctx)
	if err != nil {
		return nil, err
	}
	stuck := p.progress.failed()
	culprits, lags := blamed(stuck, all), map[eventstore.Position]*int{}
	list := make([]views.Projection, len(s))
	for i, m := range s {
		if _, known := lags[m.live.position]; !known {
			lags[m.live.position] = p.lag(ctx, m.live.position)
		}
		list[i] = m.status()
		list[i].Lag = lags[m.live.position]
		if stuck != nil && culprits[m.model.Name] && list[i].Failure == nil && !m.isLacking() {
			list[i].Failure = describe(stuck, "live")
			if list[i].State == views.ProjectionLive {
				list[i].State = views.ProjectionFailed
			}
		}
	}
	return list, nil
}

func (s standing) status() views.Projection {
	v := views.Projection{Name: s.model.Name, State: views.ProjectionLive, Position: s.live.position.String()}
	switch r := s.replay; {
	case r != nil && !r.Running && r.Failure == nil && r.Report == nil && !s.isLacking():
		v.Cancelled = true
	case r != nil && r.Purpose == toRebuild && r.Failure != nil:
		v.State, v.Failure = views.ProjectionFailed, r.Failure
	case r != nil && r.Purpose == toRebuild:
		v.State, v.Progress = views.ProjectionRebuilding, &r.Progress
	case s.isLacking():
		v.State, v.Progress = views.ProjectionRebuilding, new(0.0)
	case r != nil:
		v.Check = &views.ProjectionCheck{Running: r.Running, Progress: r.Progress, Report: r.Report, Failure: r.Failure}
	}
	return v
}

// lag counts the events after a position, or returns nil if the log does not answer.
func (p *Projector) lag(ctx context.Context, after eventstore.Position) *int {
	ctx, cancel := context.WithTimeout(ctx, lagLimit)
	defer cancel()
	head, err := p.log.Head(ctx)
	if err != nil {
		return nil
	}
	count := 0
	for page, err := range p.pages(ctx, after, head) {
		if err != nil {
			return nil
		}
		if count += len(page.Records); count >= views.MostLag {
			break
		}
	}
	return new(min(count, views.MostLag))
}
