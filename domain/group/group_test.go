package group

import (
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

type rule = func(Group) ([]domain.Event, error)

var (
	given = scenario.Given[Group]
	reds  = Created{Kind: Team, Details: Details{Name: "Reds", Gender: "mixed"}}
)

func TestCreate(t *testing.T) {
	create := func(kind Kind, p Patch) rule {
		return func(g Group) ([]domain.Event, error) { return g.Create(kind, p) }
	}
	named := Patch{Name: domain.Set("Reds"), Gender: domain.Set[Gender]("mixed")}

	given(t).When(create(Team, named)).Then(reds)
	given(t).When(create(Team, Patch{})).ThenFails(errNoName)
	given(t).When(create(TrainingGroup, Patch{})).Then(Created{Kind: TrainingGroup})
	given(t, reds, Deleted{}).When(create(Team, named)).ThenFails(errIDTaken)
}

func TestPatch(t *testing.T) {
	patch := func(kind Kind, p Patch) rule {
		return func(g Group) ([]domain.Event, error) { return g.Patch(kind, p) }
	}
	changed := Changed{To: Details{Name: "Reds", AthleteSubscriptions: 5}}

	given(t, reds).When(patch(Team, Patch{AthleteSubscriptions: domain.Set(5), Gender: domain.Remove[Gender]()})).Then(changed)
	given(t, reds).When(patch(Team, Patch{Name: domain.Set("Reds")})).Then()
	given(t, reds).When(patch(Team, Patch{Name: domain.Remove[string]()})).ThenFails(errNoName)
	given(t, reds).When(patch(TrainingGroup, Patch{})).ThenFails(TrainingGroup.NotFound())
	given(t, reds, Deleted{}).When(patch(Team, Patch{})).ThenFails(Team.NotFound())
	given(t, reds, changed).Is(Group{Kind: Team, Details: changed.To, CreatedAt: scenario.Time(1), UpdatedAt: scenario.Time(2)})
}

func TestDelete(t *testing.T) {
	remove := func(kind Kind) rule { return func(g Group) ([]domain.Event, error) { return g.Delete(kind) } }

	given(t, reds).When(remove(Team)).Then(Deleted{})
	given(t, reds).When(remove(TrainingGroup)).ThenFails(TrainingGroup.NotFound())
	given(t, reds, Deleted{}).When(remove(Team)).ThenFails(Team.NotFound())
	given(t).When(remove(Team)).ThenFails(Team.NotFound())
}
