package demo

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/internal/store/idempotency"
)

const (
	day  = 24 * time.Hour
	span = 91 * day
)

// scenario is planned as steps at made-up times, and then played in the order of those times.
type scenario struct {
	commands  *commands.Services
	accessLog *accesslog.Log
	// now is what the commands' clock shows.
	now, start, end time.Time
	// random has a fixed seed, so that every demo has the same people. It draws no secret.
	random *rand.Rand
	steps  []step

	passwordHash string
	secrets      datadir.Demo
	// partnerKeys holds, by tenant, the id of the key that its made-up backend writes with.
	partnerKeys map[string]string
}

type action func(context.Context) error

type step struct {
	at  time.Time
	run action
}

func newScenario(end time.Time) *scenario {
	start := end.Add(-span)
	return &scenario{
		now: start, start: start, end: end,
		random: rand.New(rand.NewPCG(1, 2)), partnerKeys: map[string]string{},
	}
}

func (s *scenario) plan() {
	s.planTenant(tenant.DefaultID, "Make-Believe Sports Club")
	s.planTenant(secondTenant, "Imaginary Toy Shop")
	s.planKeys()
	s.planPeople(secondTenant, 30)

	people := s.planPeople(tenant.DefaultID, 250)
	s.planLongHistory(people[0])
	s.planAccess(people[0])
	// The last three are to leave or be blocked, so they get no part in anything that lasts.
	s.shuffle(people[1:])
	staying, leaving := people[:len(people)-3], people[len(people)-3:]
	s.planSubscriptions(staying)
	s.planSessions(staying[:24])
	s.planOrganisations(staying)
	s.planRemovals(leaving[0], leaving[1], leaving[2])
	s.planMail(staying[1:7])
}

func (s *scenario) play(ctx context.Context) error {
	slices.SortStableFunc(s.steps, func(a, b step) int { return a.at.Compare(b.at) })
	for _, step := range s.steps {
		s.now = step.at
		if err := step.run(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (s *scenario) at(t time.Time, run action) { s.steps = append(s.steps, step{t, run}) }

// next plans an action after all that is planned for a person so far.
func (s *scenario) next(p *person, run action) {
	p.busyUntil = s.soonAfter(p.busyUntil)
	s.at(p.busyUntil, run)
}

// soonAfter draws a time in the days after t, and before the scenario's end.
func (s *scenario) soonAfter(t time.Time) time.Time {
	return t.Add(time.Duration(s.random.Float64() * float64(min(6*day, s.end.Sub(t)/2))))
}

func (s *scenario) oneIn(n int) bool { return s.random.IntN(n) == 0 }

func (s *scenario) shuffle(people []*person) {
	s.random.Shuffle(len(people), func(i, j int) { people[i], people[j] = people[j], people[i] })
}

func pick[T any](s *scenario, choices ...T) T { return choices[s.random.IntN(len(choices))] }

func request(tenantID string, caller domain.Caller) command.Request {
	return command.Request{Caller: caller, Tenant: tenantID, ID: "demo", Operation: idempotency.NewOperation()}
}

func asAdmin(tenantID string) command.Request { return request(tenantID, domain.Admin) }

func (s *scenario) asPartner(tenantID string) command.Request {
	key := domain.Actor{Kind: domain.ActorClient, ID: s.partnerKeys[tenantID]}
	return request(tenantID, domain.Caller{Actor: key, Tenant: tenantID, Scope: domain.ScopeWrite})
}

// errorOf drops a command's result.
func errorOf[T any](_ T, err error) error { return err }
