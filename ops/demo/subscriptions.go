package demo

import (
	"context"
	"encoding/json"
	"strconv"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
)

// teamLaunch is how long before the demo's end the team plan came out, so that a chart of plans has a story.
const teamLaunch = 35 * day

// planSubscriptions has some people move to the team plan, and some churn, weeks after they joined.
func (s *scenario) planSubscriptions(people []*person) {
	for _, p := range people {
		at := p.busyUntil
		if s.oneIn(4) {
			if launch := s.end.Add(-teamLaunch); at.Before(launch) {
				at = launch
			}
			at = s.anyTimeAfter(at)
			seats := json.Number(strconv.Itoa(3 + s.random.IntN(22)))
			s.at(at, s.setAttributes(p, freeform.Object{"plan": "team", "seats": seats}))
		}
		if s.oneIn(7) {
			s.at(s.anyTimeAfter(at), s.setAttributes(p, freeform.Object{"churned": true}))
		}
	}
}

func (s *scenario) anyTimeAfter(t time.Time) time.Time {
	return t.Add(time.Duration(s.random.Float64() * float64(s.end.Sub(t))))
}

func (s *scenario) setAttributes(p *person, attributes freeform.Object) action {
	return func(ctx context.Context) error {
		patch := user.Patch{Attributes: domain.Set(attributes)}
		return errorOf(s.commands.Users.Patch(ctx, s.asPartner(p.tenant), p.ref(), patch))
	}
}
