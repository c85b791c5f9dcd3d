package domain_test

import (
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

type counted struct{ To int }

func (counted) EventName() string { return "counted" }

type counter struct{ N int }

func (counter) Evolve(event domain.Event, _ domain.Stamp) counter { return counter{event.(counted).To} }

func TestThen(t *testing.T) {
	refusal := domain.Errorf(domain.CodeConflict, "no")
	count := func(c counter) ([]domain.Event, error) { return []domain.Event{counted{c.N + 1}}, nil }
	rest := func(counter) ([]domain.Event, error) { return nil, nil }
	refuse := func(counter) ([]domain.Event, error) { return nil, refusal }

	five := scenario.Given[counter](t, counted{5})
	five.When(domain.Then(count, count)).Then(counted{6}, counted{7})
	five.When(domain.Then(domain.Then(count, count), count)).Then(counted{6}, counted{7}, counted{8})
	five.When(domain.Then(rest, count)).Then(counted{6})
	five.When(domain.Then(rest, rest)).Then()
	five.When(domain.Then(refuse, count)).ThenFails(refusal)
	five.When(domain.Then(count, refuse)).ThenFails(refusal)
}
