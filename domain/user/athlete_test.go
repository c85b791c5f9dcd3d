package user

import (
	"strconv"
	"testing"

	"github.com/rollbook/rollbook/domain"
)

func TestPatchAthlete(t *testing.T) {
	patch := func(p AthletePatch) rule { return func(u User) ([]domain.Event, error) { return u.PatchAthlete(p) } }
	keeper := AthleteChanged{To: Athlete{Role: "manager", Position: "Keeper", OrganizationID: "club"}}

	given(t, ada, keeper).When(patch(AthletePatch{
		TrainingStatus: domain.Set[TrainingStatus]("inactive"),
		Role:           domain.Remove[AthleteRole](),
	})).
		Then(AthleteChanged{To: Athlete{Position: "Keeper", TrainingStatus: "inactive", OrganizationID: "club"}})
	given(t, ada, keeper).When(patch(AthletePatch{Position: domain.Set("Keeper")})).Then()
	given(t, ada, Deleted{}).When(patch(AthletePatch{})).ThenFails(ErrNotFound)
}

func TestJoiningAndLeavingGroups(t *testing.T) {
	join := func(id string, deleted ...string) rule {
		return func(u User) ([]domain.Event, error) { return u.JoinGroup(id, deleted) }
	}
	leave := func(id string) rule { return func(u User) ([]domain.Event, error) { return u.LeaveGroup(id) } }
	joined, left := GroupJoined{GroupID: "reds"}, GroupLeft{GroupID: "reds"}

	given(t, ada).When(join("reds")).Then(joined)
	given(t, ada, joined).When(join("reds")).Then()
	given(t, ada, joined).When(leave("reds")).Then(left)
	given(t, ada, joined, left).When(leave("reds")).Then()
	given(t).When(join("reds")).ThenFails(ErrNotFound)
	given(t, ada, joined, Deleted{}).When(leave("reds")).ThenFails(ErrNotFound)

	full := []domain.Event{ada}
	for i := range MaxGroups {
		full = append(full, GroupJoined{GroupID: strconv.Itoa(i)})
	}
	given(t, full...).When(join("reds", "not held")).ThenFails(ErrTooManyGroups)
	given(t, full...).When(join("7")).Then()
	given(t, full...).When(join("reds", "7")).Then(GroupLeft{GroupID: "7"}, joined)
}

func TestReach(t *testing.T) {
	asUser := domain.Caller{Actor: domain.Actor{Kind: domain.ActorUser, ID: "me"}, Tenant: "acme"}
	asKey := func(scope domain.Scope) domain.Caller {
		return domain.Caller{Actor: domain.Actor{Kind: domain.ActorClient}, Tenant: "acme", Scope: scope}
	}
	in := func(organization string) User {
		return User{Status: StatusActive, Private: Private{Athlete: Athlete{OrganizationID: organization}}}
	}
	manager, forbidden := Athlete{Role: "manager", OrganizationID: "club"}, domain.Errorf(domain.CodeForbidden, "")
	type example struct {
		reach AccessCheck
		want  error
	}
	examples := map[string]example{
		"oneself":                {AccessCheck{asUser, Athlete{}, "acme", "me", in("")}, nil},
		"another organisation":   {AccessCheck{asUser, manager, "acme", "ada", in("rivals")}, forbidden},
		"neither has one":        {AccessCheck{asUser, Athlete{Role: "admin"}, "acme", "ada", in("")}, forbidden},
		"a manager, and nobody":  {AccessCheck{asUser, manager, "acme", "ada", User{}}, forbidden},
		"another tenant":         {AccessCheck{asUser, manager, "other", "ada", in("club")}, domain.ErrWrongTenant},
		"a partner":              {AccessCheck{asKey(domain.ScopeWrite), Athlete{}, "acme", "ada", in("")}, nil},
		"a partner, and nobody":  {AccessCheck{asKey(domain.ScopeWrite), Athlete{}, "acme", "ada", User{}}, ErrNotFound},
		"a partner who may read": {AccessCheck{asKey(domain.ScopeRead), Athlete{}, "acme", "ada", in("")}, forbidden},
	}
	for role, want := range map[AthleteRole]error{
		"manager": nil, "admin": nil, "super_admin": nil, "biometrix_admin": nil,
		"": forbidden, "athlete": forbidden, "subject": forbidden, "consumer": forbidden,
	} {
		examples["role "+string(role)] = example{AccessCheck{asUser, Athlete{Role: role, OrganizationID: "club"}, "acme", "ada", in("club")}, want}
	}
	for name, e := range examples {
		if got := e.reach.Authorize(domain.NotifyUsers); (got == nil) != (e.want == nil) || domain.CodeOf(got) != domain.CodeOf(e.want) {
			t.Errorf("%s: got %v, want the code of %#v", name, got, e.want)
		}
	}
}
