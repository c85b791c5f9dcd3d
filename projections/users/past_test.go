package users_test

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
)

const schema = `rollbook\_users`

func holdsMarker(f projectiontest.Fixture) bool {
	rows := strings.Join(f.Rows(schema), "\n")
	return strings.Contains(rows, "marker") || strings.Contains(rows, hex.EncodeToString([]byte("marker")))
}

func TestAnErasureClearsThePast(t *testing.T) {
	f := projectiontest.New(t)
	f.Append("gone", user.Created{Email: "marker@example.com", Attributes: freeform.Object{"marker": "marker"}})
	f.Append("gone", user.EmailChanged{To: "other@example.com"})
	f.Append("gone", user.AttributesChanged{Removed: []string{"marker"}})
	p, _ := f.Run()
	f.Await(p)
	projectiontest.Equal(t, true, holdsMarker(f))

	f.Append("gone", user.Deleted{})
	f.Append("gone", user.Erased{})
	f.AwaitWrites(p)
	projectiontest.Equal(t, false, holdsMarker(f))

	live := f.Rows(schema)
	expect.NoError(t, p.Rebuild(t.Context(), "users"))
	f.AwaitReplays()
	projectiontest.Equal(t, live, f.Rows(schema))
}

func TestACreationWritesNothingToThePast(t *testing.T) {
	f := projectiontest.New(t)
	f.ProjectAll()
	past := func() []string {
		return slices.DeleteFunc(f.Rows(schema), func(row string) bool { return !strings.Contains(row, ".past_") })
	}
	want := past()
	f.Append("grace", user.Created{Email: "grace@example.com", Attributes: freeform.Object{"plan": "pro"}})
	f.ProjectAll()
	projectiontest.Equal(t, want, past())
}

func TestMembershipsNeverOverlapWhenClocksDiffer(t *testing.T) {
	f := projectiontest.New(t)
	var second int64
	f.Now = func(streams.Name) time.Time { return time.Unix(second, 0) }
	second = 5
	f.Append("grace", user.Created{})
	club := streams.Account("acme", "club")
	grant := account.AccessGranted{Grantee: account.Ref{ID: "grace"}, Role: domain.RoleOwner}
	revoke := account.AccessRevoked{Grantee: "grace"}
	for i, at := range []int64{1, 20, 15, 30, 40, 35, 50} {
		second = at
		f.AppendTo(club, club, []domain.Event{grant, revoke}[i%2])
	}
	second = 25
	f.Append("grace", user.Deleted{})
	f.ProjectAll()
	projectiontest.Equal(t, []string{"5-20", "20-25"}, f.SQL(`
		SELECT extract(epoch FROM since)::int || '-' || extract(epoch FROM until)::int
		FROM rollbook_users.past_values WHERE is_membership AND id = 'grace' ORDER BY since`))
}

func TestAClosedOrganisationKeepsItsPastThoughItsGrantsNoLongerOpen(t *testing.T) {
	f := projectiontest.New(t)
	var second int64
	f.Now = func(streams.Name) time.Time { second++; return time.Unix(second, 0) }
	f.Append("grace", user.Created{})
	club := streams.Account("acme", "club")
	grant := account.AccessGranted{Grantee: account.Ref{ID: "grace"}, Role: domain.RoleOwner}
	f.AppendTo(club, club, grant)
	f.ProjectAll()
	for _, event := range []domain.Event{account.AccessRevoked{Grantee: "grace"}, grant, account.Closed{}} {
		f.AppendTo(club, club, event)
	}
	p, _ := f.Run()
	f.Await(p)
	const spans = `SELECT extract(epoch FROM since)::int || '-' || extract(epoch FROM until)::int
		FROM rollbook_users.past_values WHERE is_membership AND id = 'grace' ORDER BY since`
	projectiontest.Equal(t, []string{"2-3", "4-5"}, f.SQL(spans))
	expect.NoError(t, p.Rebuild(t.Context(), "users"))
	f.AwaitReplays()
	projectiontest.Equal(t, []string{"2-3", "4-5"}, f.SQL(spans))
}

func TestASmallPatchOfALargeUserStoresLittle(t *testing.T) {
	f := projectiontest.New(t)
	f.Append("grace", user.Created{Attributes: freeform.Object{"large": strings.Repeat("marker", 10_000), "n": "0"}})
	for _, n := range []string{"1", "2", "3"} {
		f.Append("grace", user.AttributesChanged{Set: freeform.Object{"n": n}})
	}
	f.ProjectAll()
	projectiontest.Equal(t, 10_000, strings.Count(strings.Join(f.Rows(schema), "\n"), "marker"))
}
