package users

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readapi/paging"
)

// A history lasts some weeks, across the day on which Berlin's clocks go back. Its times are whole hours, so that
// many fall on one another, and on the end of an interval.
var historyStart = time.Date(2026, time.October, 10, 0, 0, 0, 0, time.UTC)

const (
	historySteps = 600
	historyHours = historySteps
)

// history is a log that can be replayed up to any time.
type history struct {
	*world
	events []codec.Envelope
}

// newHistory appends random events while a projector runs. Those of users and sessions come from instances whose
// clocks are up to two days slow, so their times do not rise with their positions.
func newHistory(t *testing.T, seed uint64) (history, *Service) {
	w := &world{
		dice: dice{rand.New(rand.NewPCG(seed, 21))}, Fixture: projectiontest.New(t),
		users: map[string]user.User{}, versions: map[streams.Name]int64{}, lastSignIn: map[string]time.Time{},
		members: map[[2]string][]string{}, deleted: map[string]bool{},
	}
	now, slowest := historyStart, 48
	w.Now = func(stream streams.Name) time.Time {
		if stream.Kind == streams.KindAccount || stream.Kind == streams.KindGroup {
			return now
		}
		return now.Add(-time.Duration(pick(w.dice, 0, 0, 0, w.IntN(1+slowest))) * time.Hour)
	}
	p, _ := w.Run()
	for i := range historySteps {
		now = now.Add(time.Duration(w.IntN(3)) * time.Hour)
		id := "u" + strconv.Itoa(w.IntN(10+i/12))
		switch own := streams.User(oracleTenant, id); {
		case i == historySteps*2/3:
			team, club := streams.Group(oracleTenant, "one"), streams.Account(oracleTenant, "one")
			w.append(team, team, group.Deleted{})
			w.append(club, club, account.AccessCleared{})
		case w.users[id].Status == user.StatusDeleted && w.IntN(6) == 0:
			w.append(own, own, user.Erased{})
		case w.users[id].Status == user.StatusDeleted && w.IntN(5) == 0:
			// The clocks agree here, so that no grant falls into another life than the log gives it.
			slowest = 0
			events, err := w.users[id].Restore(w.lastSignIn[id])
			expect.NoError(t, err)
			for _, event := range events {
				w.append(own, own, event)
			}
			slowest = 48
		case w.users[id].Exists() && w.IntN(12) == 0:
			w.append(own, own, user.RecordAdded{ID: strconv.Itoa(i), Collection: "plays"})
		default:
			w.step(id)
		}
		if w.IntN(20) == 0 { // Batches end in many places.
			w.Await(p)
		}
	}
	w.Await(p)

	live := w.Rows(`rollbook\_users`)
	expect.NoError(t, p.Rebuild(t.Context(), "users"))
	w.AwaitReplays()
	projectiontest.Equal(t, live, w.Rows(`rollbook\_users`))

	records, err := w.Log.ReadAll(t.Context(), eventstore.Position{}, 2*historySteps)
	expect.NoError(t, err)
	events, err := codec.Decode(t.Context(), w.Ring.Uncached(), records)
	expect.NoError(t, err)
	events = slices.DeleteFunc(events, func(e codec.Envelope) bool { return e.Tenant != oracleTenant })
	lookups := pg.NewPipeline(w.Pool)
	t.Cleanup(lookups.Close)
	return history{w, events}, New(w.Pool, lookups, nil)
}

func (h history) moment() time.Time {
	hour := historyStart.Add(time.Duration(h.IntN(historyHours+60)-30) * time.Hour)
	return hour.Add(pick(h.dice, 0, 0, -time.Millisecond))
}

func (h history) expr(t *testing.T) filter.Expr {
	text := h.filter(h.IntN(3))
	if h.IntN(3) == 0 {
		text += fmt.Sprintf(` %s %s %s "%s"`, pick(h.dice, "and", "or"), pick(h.dice, "updatedAt", "lastSignInAt"),
			pick(h.dice, "ge", "lt"), h.moment().Format(time.RFC3339Nano))
	}
	expr, err := filter.Parse(text)
	expect.NoError(t, err)
	return expr
}

// at replays the log up to a time. A user's stream ends at its first event after that time.
func (h history) at(t *testing.T, at time.Time) (documents map[string]map[string]any, erased int) {
	then := &world{
		users: map[string]user.User{}, lastSignIn: map[string]time.Time{},
		members: map[[2]string][]string{}, deleted: map[string]bool{},
	}
	ended, inLaterLife, deletedEarlier := map[string]bool{}, map[string]bool{}, map[string]bool{}
	latestSignIn := map[string]time.Time{}
	existed := map[string]bool{}
	remove := func(of [2]string, id string) {
		then.members[of] = slices.DeleteFunc(then.members[of], func(member string) bool { return member == id })
	}
	for _, e := range h.events {
		id, due := e.Stream.ID, !e.Time.After(at)
		switch e.Event.(type) {
		case group.Deleted:
			deletedEarlier[id] = true
		case user.Restored:
			inLaterLife[id] = inLaterLife[id] || ended[id] || !due
			delete(latestSignIn, id)
		}
		if event, ok := e.Event.(session.Started); ok && e.Time.After(latestSignIn[event.UserID]) {
			if latestSignIn[event.UserID] = e.Time; due && !inLaterLife[event.UserID] {
				then.lastSignIn[event.UserID] = e.Time
			}
		}
		if e.Stream.Kind == streams.KindUser {
			if ended[id] = ended[id] || !due; ended[id] {
				continue
			}
			then.users[id] = then.users[id].Evolve(e.Event, e.Stamp())
			switch e.Record.Type {
			case "user.created", "user.restored", "user.deleted":
				existed[id] = e.Record.Type != "user.deleted"
			}
		}
		if !due {
			continue
		}
		switch event := e.Event.(type) {
		case user.Created:
			then.lastSignIn[id] = event.Origin.LastSignInAt
		case user.Restored:
			then.lastSignIn[id] = event.LastSignInAt
		case user.Deleted:
			for of := range then.members {
				remove(of, id)
			}
		case user.GroupJoined:
			if of := [2]string{"groups", event.GroupID}; !deletedEarlier[event.GroupID] {
				then.members[of] = append(then.members[of], id)
			}
		case user.GroupLeft:
			if !deletedEarlier[event.GroupID] {
				remove([2]string{"groups", event.GroupID}, id)
			}
		case group.Deleted:
			then.deleted[id] = true
		case account.AccessGranted:
			of := [2]string{"organizations", id}
			then.members[of] = append(then.members[of], event.Grantee.ID)
		case account.AccessRevoked:
			remove([2]string{"organizations", id}, event.Grantee)
		case account.AccessCleared:
			delete(then.members, [2]string{"organizations", id})
		}
	}
	for id, u := range h.users {
		if u.Status == user.StatusErased && existed[id] {
			erased++
		}
	}
	return then.documents(t), erased
}

func matching(expr filter.Expr, documents map[string]map[string]any) []map[string]any {
	return slices.DeleteFunc(slices.Collect(maps.Values(documents)), func(d map[string]any) bool {
		return !oracle.Match(expr, d)
	})
}

func countsOf(t *testing.T, groups []Group) map[string]int {
	if !slices.IsSortedFunc(groups, func(a, b Group) int { return b.Count - a.Count }) {
		t.Errorf("the largest group is not first: %v", groups)
	}
	counts := map[string]int{}
	for _, g := range groups {
		counts[string(g.Value)] = g.Count
	}
	return counts
}

func TestThePastAgreesWithAReplay(t *testing.T) {
	h, s := newHistory(t, 1)
	groupBy := func() filter.Path {
		return pick[filter.Path](h.dice, "attributes.a", "attributes.a.b", "status", "organizations", "groups")
	}

	t.Run("lists and counts", func(t *testing.T) {
		partial, withErased := 0, 0
		for range 150 {
			at, expr := h.moment(), h.expr(t)
			documents, erased := h.at(t, at)
			q := Query{Filter: Filter{Tenant: oracleTenant, AsOf: &at}, Descending: h.IntN(2) == 0, Limit: paging.MaxLimit}
			q.Sort = pick(h.dice, ByCreatedAt, ByUpdatedAt, ByDisplayName, ByEmail, "lastSignInAt", "attributes.a")
			all := listAll(t, s, q, documents)
			projectiontest.Equal(t, slices.Sorted(maps.Keys(documents)), slices.Sorted(slices.Values(all)))
			want := slices.DeleteFunc(all, func(id string) bool { return !oracle.Match(expr, documents[id]) })
			if len(want) > 0 && len(want) < len(documents) {
				partial++
			}

			q.Expr, q.Limit = expr, pick(h.dice, 3, 40)
			if got := listAll(t, s, q, documents); !slices.Equal(got, want) {
				t.Fatalf("%s at %v, as %+v\n got %v\nwant %v", expr, at, q, got, want)
			}
			path := groupBy()
			stats, err := s.Stats(t.Context(), domain.Admin, q.Filter, path)
			expect.NoError(t, err)
			got, wantGroups := countsOf(t, stats.Groups), groupsOf(t, path, matching(expr, documents))
			if stats.Total != len(want) || !maps.Equal(got, wantGroups) || *stats.Erased != erased {
				t.Fatalf("%s by %s at %v\n got %d, %v, %d erased\nwant %d, %v, %d erased",
					expr, path, at, stats.Total, got, *stats.Erased, len(want), wantGroups, erased)
			}
			withErased += min(erased, 1)
		}
		if partial < 60 || withErased < 30 {
			t.Errorf("only %d filters told users apart, and %d times had erased users", partial, withErased)
		}
	})

	t.Run("series", func(t *testing.T) {
		berlin, err := time.LoadLocation("Europe/Berlin")
		expect.NoError(t, err)
		varied := 0
		for range 60 {
			q := SeriesQuery{
				Filter:  Filter{Tenant: oracleTenant, Expr: pick(h.dice, nil, h.expr(t), h.expr(t), h.expr(t))},
				GroupBy: pick(h.dice, "", groupBy(), groupBy()), From: h.moment(), Interval: pick(h.dice, Day, Day, Week, Month),
			}
			q.To, q.Zone = q.From.AddDate(0, 0, h.IntN(20)), pick(h.dice, time.UTC, berlin)
			series, err := s.Series(t.Context(), domain.Admin, q)
			expect.NoError(t, err)
			for _, point := range series {
				end := q.Interval.next(point.Time.In(q.Zone)).Add(-time.Microsecond)
				documents, erased := h.at(t, end)
				want, wantGroups := matching(q.Expr, documents), map[string]int{}
				if q.GroupBy != "" {
					wantGroups = groupsOf(t, q.GroupBy, want)
				}
				got := countsOf(t, point.Groups)
				if point.Total != len(want) || !maps.Equal(got, wantGroups) || point.Erased != erased {
					t.Fatalf("%v by %s at %v\n got %d, %v, %d erased\nwant %d, %v, %d erased",
						q.Expr, q.GroupBy, end, point.Total, got, point.Erased, len(want), wantGroups, erased)
				}
			}
			if series[0].Total != series[len(series)-1].Total {
				varied++
			}
		}
		if varied < 20 {
			t.Errorf("only %d series changed over time", varied)
		}
	})

	t.Run("a long series sums the groups that it has no room for", func(t *testing.T) {
		to := historyStart.Add(historyHours * time.Hour)
		q := SeriesQuery{Filter: Filter{Tenant: oracleTenant}, GroupBy: "email", Interval: Day}
		q.From, q.To = to.AddDate(0, 0, 1-MaxPoints), to
		series, err := s.Series(t.Context(), domain.Admin, q)
		expect.NoError(t, err)
		last := series[MaxPoints-1]
		if len(last.Groups) > maxSeriesCounts/MaxPoints || last.Other == 0 || len(last.Groups)+last.Other != last.Total {
			t.Errorf("got %d groups and %d others, of %d users", len(last.Groups), last.Other, last.Total)
		}
	})

	t.Run("the end of the past is the present", func(t *testing.T) {
		q := Query{Filter: Filter{Tenant: oracleTenant, Search: "u1"}, Sort: ByEmail, Limit: paging.MaxLimit}
		documents, _ := h.at(t, historyStart.AddDate(1, 0, 0))
		want := listAll(t, s, q, documents)
		q.AsOf = new(historyStart.AddDate(1, 0, 0))
		projectiontest.Equal(t, want, listAll(t, s, q, documents))
		projectiontest.Equal(t, true, len(want) > 0)
	})
}
