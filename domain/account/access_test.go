package account

import (
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

type rule = func(Account) ([]domain.Event, error)

const member, admin, owner = domain.RoleMember, domain.RoleAdmin, domain.RoleOwner

var (
	given   = scenario.Given[Account]
	opened  = Opened{Type: TypeOrganization}
	adasKey = KeyIssued{Key: Key{ID: "k1", Creator: "ada"}}
	bobsKey = KeyIssued{Key: Key{ID: "k2", Creator: "bob"}}
)

func granted(id string, role domain.Role) AccessGranted {
	return AccessGranted{Grantee: Ref{ID: id}, Role: role}
}

func grant(id string, role domain.Role) rule {
	return func(a Account) ([]domain.Event, error) { return a.Grant(Ref{ID: id}, role, 0) }
}

func revoke(id string) rule { return func(a Account) ([]domain.Event, error) { return a.Revoke(id) } }

func asAdasOwn(r rule) rule {
	return func(a Account) ([]domain.Event, error) { a.Holder = "ada"; return r(a) }
}

func TestOpen(t *testing.T) {
	open := func(a Account) ([]domain.Event, error) { return a.Open(TypeOrganization, "ada") }
	given(t).When(open).Then(opened, granted("ada", owner))
	given(t, GranteeLeaving{Grantee: "ada", Attempt: 1}).When(open).ThenFails(ErrGranteeLeaving)
}

func TestGrant(t *testing.T) {
	adas := given(t, opened, granted("ada", owner))
	adas.When(grant("bob", member)).Then(granted("bob", member))
	adas.When(grant("ada", owner)).Then()
	adas.When(grant("bob", "")).Then(granted("bob", member))
	adas.When(grant("ada", "")).Then()
	adas.When(func(a Account) ([]domain.Event, error) { return a.Grant(Ref{ID: "club", Shared: true}, owner, 0) }).
		ThenFails(domain.Invalid("role", "cannot be owner for an organisation; only users are owners"))
	given(t, opened, granted("ada", owner),
		GranteeLeaving{Grantee: "bob", Attempt: 1}).When(grant("bob", member)).ThenFails(ErrGrantRaced)
}

func TestAnOwnerStays(t *testing.T) {
	for _, unseat := range []rule{revoke("ada"), grant("ada", admin)} {
		given(t, opened, granted("ada", owner), granted("bob", admin)).When(unseat).ThenFails(ErrLastOwner)
		given(t, granted("bob", owner)).When(asAdasOwn(unseat)).ThenFails(ErrOwnAccount)
	}
	given(t, opened, granted("ada", owner), granted("bob", owner),
		GranteeLeaving{Grantee: "bob", Attempt: 1}).When(revoke("ada")).ThenFails(ErrLastOwner)
	given(t, granted("bob", owner)).When(asAdasOwn(revoke("bob"))).Then(AccessRevoked{Grantee: "bob"})
}

func TestKeysEndWithTheirCreatorsRole(t *testing.T) {
	both := given(t, opened, granted("ada", owner), granted("bob", owner), adasKey, bobsKey)
	both.When(revoke("ada")).Then(AccessRevoked{Grantee: "ada"}, KeyRevoked{ID: "k1"})
	both.When(grant("bob", admin)).Then(granted("bob", admin), KeyRevoked{ID: "k2"})
	both.When(revoke("eve")).Then()

	issue := func(a Account) ([]domain.Event, error) { return a.IssueKey(bobsKey.Key) }
	given(t, opened, granted("bob", owner)).When(issue).Then(bobsKey)
	given(t, opened, granted("bob", admin)).When(issue).ThenFails(errNotOwner)
}

func TestSettleLeavesAMarkThatMayStillCount(t *testing.T) {
	marked := given(t, opened, granted("ada", owner), granted("bob", owner), bobsKey, GranteeLeaving{Grantee: "bob", Attempt: 2})
	settle := func(gone bool, theirs Leaving) rule {
		return func(a Account) ([]domain.Event, error) { return a.ResolveLeaving("bob", gone, theirs) }
	}
	marked.When(settle(true, Leaving{})).Then(AccessRevoked{Grantee: "bob"}, KeyRevoked{ID: "k2"})
	marked.When(settle(false, Leaving{Attempt: 2})).Then(GranteeStayed{Grantee: "bob"})
	marked.When(settle(false, Leaving{Attempt: 2, InProgress: true})).Then()
	marked.When(settle(false, Leaving{Attempt: 1})).Then()
}
