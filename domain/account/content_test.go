package account

import (
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

func add[T Item[T]](item T) rule {
	return func(a Account) ([]domain.Event, error) { return Add(a, "new", item) }
}

func TestAdd(t *testing.T) {
	given(t).When(add(Name{Name: "Ada"})).Then(Saved[Name]{ID: "new", Item: Name{Name: "Ada"}})
	given(t).When(add(Name{Type: "legal"})).ThenFails(domain.Invalid("name", "is required"))
	given(t).When(add(Identification{Type: "passport", Number: "1", Issued: "2020-01-02", Expires: "2020-01-01"})).
		ThenFails(domain.Invalid("expires", "must not be before issued"))
	given(t).When(add(Location{Latitude: "1"})).ThenFails(domain.Invalid("latitude", "and longitude must be given together"))

	var full []domain.Event
	for i := range maxEntries {
		full = append(full, Saved[Name]{ID: strconv.Itoa(i)})
	}
	given(t, full...).When(add(Name{Name: "Ada"})).ThenFails(domain.Errorf(domain.CodeConflict,
		"an account may have at most 100 names; remove one first"))
}

func TestAChangeVoidsAReview(t *testing.T) {
	ada, grace := Saved[Name]{ID: "1", Item: Name{Name: "Ada"}}, Saved[Name]{ID: "1", Item: Name{Name: "Grace"}}
	verified := Reviewed[Name]{ID: "1", Review: Review{Verdict: Verified}}
	edit := func(id string, to Name) rule {
		return func(a Account) ([]domain.Event, error) { return Edit(a, id, func(Name) Name { return to }) }
	}
	given(t, ada, verified).When(edit("1", ada.Item)).Then()
	given(t, ada, verified).When(edit("1", grace.Item)).Then(grace)
	given(t, ada).When(edit("2", grace.Item)).ThenFails(domain.Errorf(domain.CodeNotFound, "name not found"))
	given(t, ada, verified, grace).Is(Account{
		Names: []Entry[Name]{{ID: "1", Item: grace.Item, CreatedAt: scenario.Time(1)}}, UpdatedAt: scenario.Time(3),
	})
}

func TestAReviewKeepsWhatItDoesNotMention(t *testing.T) {
	reviewed := func(r Review) domain.Event { return Reviewed[Name]{ID: "1", Review: r} }
	judge := func(p ReviewPatch) rule {
		return func(a Account) ([]domain.Event, error) { return SetReview[Name](a, "1", p) }
	}
	pending := given(t, Saved[Name]{ID: "1", Item: Name{Name: "Ada"}}, reviewed(Review{
		Verdict:   Pending,
		Source:    "registry",
		Reference: "7",
	}))
	pending.When(judge(ReviewPatch{Verdict: Pending})).Then()
	pending.When(judge(ReviewPatch{Verdict: Verified})).Then(reviewed(Review{
		Verdict:   Verified,
		Source:    "registry",
		Reference: "7",
	}))
	pending.When(judge(ReviewPatch{Verdict: Rejected, Source: domain.Set("desk"), Reference: domain.Remove[string]()})).
		Then(reviewed(Review{Verdict: Rejected, Source: "desk"}))
}

func TestATypeMustFitItsAccount(t *testing.T) {
	retype := func(to Type) rule {
		return func(a Account) ([]domain.Event, error) {
			return a.SetStanding(StandingPatch{Type: domain.Set(to)}, Definitions{{Name: "coach", SignsIn: true}, {Name: "club"}})
		}
	}
	misfit := func(fitting ...Type) error {
		_, err := domain.OneOf("?", fitting...)
		return domain.Invalid("type", err.Error())
	}
	given(t, opened).When(retype(TypeOrganization)).Then()
	given(t, opened).When(retype("club")).Then(StandingChanged{To: Standing{Type: "club", Status: StatusActive}})
	given(t, opened).When(retype("coach")).ThenFails(misfit(TypeOrganization, "club"))
	given(t).When(asAdasOwn(retype("coach"))).Then(StandingChanged{To: Standing{Type: "coach", Status: StatusActive}})
	given(t).When(asAdasOwn(retype(TypeAnonymous))).ThenFails(misfit(TypePersonal, "coach"))
}

func TestListsAreCanonical(t *testing.T) {
	flags, _ := ParseFlags([]string{" Spam", "fraud", "spam"})
	languages, _ := ParseLanguages([]string{"ZH-hk", "en", "EN"})
	if diff := cmp.Diff([][]string{{"fraud", "spam"}, {"zh-HK", "en"}}, [][]string{flags, languages}); diff != "" {
		t.Error(diff)
	}
}
