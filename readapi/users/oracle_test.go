package users

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readmodel/usermodel"
	"github.com/rollbook/rollbook/readmodel/views"
)

// oracleTenant is not the fixture's own, whose users must then be in no answer.
const oracleTenant = "oracle"

var (
	longText     = strings.Repeat("x", usermodel.KeyTextBytes)
	sampleTexts  = []string{"pro", "Pro", "team", "", "José", "jose", "7", "007", "-1.5", "1e1", "true", "a%_\\'", "陳", longText, longText + "a", longText + "b"}
	sampleDigits = []string{"7", "7.0", "0", "-0", "-1.5", "-15", "10", "0.05", "750727362669608961", "750727362669608962", "1e30"}
	sampleIDs    = []string{"one", "two", "three"}
)

type dice struct{ *rand.Rand }

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }

func (d dice) value(depth int) any {
	switch n := d.IntN(12); {
	case n < 5:
		return pick(d, sampleTexts...)
	case n < 8:
		return json.Number(pick(d, sampleDigits...))
	case n < 9 || depth == 2:
		return pick[any](d, true, false, nil, []any{}, map[string]any{})
	case n < 11:
		return []any{d.value(depth + 1), d.value(depth + 1)}
	}
	return map[string]any{"b": d.value(depth + 1)}
}

func (d dice) attributes() freeform.Object {
	object := freeform.Object{}
	for range d.IntN(5) {
		object[pick(d, "a", "a", "a.b", "Member No")] = d.value(0)
	}
	return object
}

func (d dice) time() time.Time {
	return projectiontest.TimeOf(int64(d.IntN(6))).Add(pick(d, 0, 0, 500*time.Microsecond))
}

func (d dice) term() string {
	op := pick(d, "eq", "eq", "ne", "gt", "ge", "lt", "le", "co", "sw", "ew", "pr", "in")
	quoted := func(from ...string) func() string {
		return func() string { return filter.Literal{Text: pick(d, from...)}.String() }
	}
	var path string
	var literal func() string
	switch d.IntN(12) {
	case 0:
		return pick(d, "emailVerified eq true", "emailVerified ne true", "cms pr", "personalInfo pr", "attributes.a eq true", "attributes.a ne false")
	case 1, 2:
		path = pick(d, "createdAt", "updatedAt", "lastSignInAt")
		literal = quoted(d.time().Format(time.RFC3339Nano), d.time().Format(time.RFC3339Nano), "2001-09-09", "9999-12-31T23:59:59-10:00")
		if filter.Op(op).MatchesSubstring() {
			op = "ge"
		}
	case 3:
		path, literal = pick(d, "organizations", "groups"), quoted(sampleIDs...)
	case 4:
		path, literal = pick(d, "email", "uid", "status"), quoted("U1@example.COM", "u2", "U3", "blocked", "1")
	default:
		path = pick(d, "attributes.a", "attributes.a", "attributes.a.b", `attributes["Member No"]`, "displayName")
		literal = func() string { return pick(d, quoted(sampleTexts...)(), quoted("O", "é")(), pick(d, sampleDigits...)) }
	}
	switch op {
	case "pr":
		return path + " pr"
	case "in":
		list := make([]string, 1+d.IntN(9))
		for i := range list {
			list[i] = literal()
		}
		return path + " in [" + strings.Join(list, ", ") + "]"
	}
	return path + " " + op + " " + literal()
}

func (d dice) filter(depth int) string {
	switch n := d.IntN(7); {
	case depth == 0 || n < 2:
		return d.term()
	case n == 2:
		return "not (" + d.filter(depth-1) + ")"
	}
	return "(" + d.filter(depth-1) + pick(d, " and ", " or ") + d.filter(depth-1) + ")"
}

// world appends random events, and keeps what they should come to.
type world struct {
	dice
	projectiontest.Fixture
	users      map[string]user.User
	versions   map[streams.Name]int64
	lastSignIn map[string]time.Time
	// members holds the ids of users, by path and by the id of an organisation or a group.
	members map[[2]string][]string
	deleted map[string]bool
}

func (w *world) append(stream, owner streams.Name, event domain.Event) time.Time {
	w.AppendTo(stream, owner, event)
	w.versions[stream]++
	stamp := domain.Stamp{Version: w.versions[stream], Time: projectiontest.TimeOf(w.versions[stream])}
	if stream.Kind == streams.KindUser {
		w.users[stream.ID] = w.users[stream.ID].Evolve(event, stamp)
	}
	return stamp.Time
}

func (w *world) step(id string) {
	own := streams.User(oracleTenant, id)
	if w.users[id].Status == user.StatusUnknown {
		created := user.Created{Email: user.Email(strings.ToUpper(id) + "@example.com"), Attributes: w.attributes()}
		created.Origin.CreatedAt = w.time().Truncate(time.Millisecond)
		if w.IntN(4) == 0 {
			created.Origin.LastSignInAt = w.time()
			w.lastSignIn[id] = created.Origin.LastSignInAt
		}
		w.append(own, own, created)
		return
	}
	if !w.users[id].Exists() {
		return
	}
	other := pick(w.dice, sampleIDs...)
	organization, inOrganization := streams.Account(oracleTenant, other), [2]string{"organizations", other}
	inGroup := [2]string{"groups", other}
	isUser := func(member string) bool { return member == id }
	switch n := w.IntN(60); {
	case n < 16:
		w.append(own, own, user.AttributesChanged{Set: w.attributes(), Removed: []string{pick(w.dice, "a.b", "c")}})
	case n < 24:
		profile := user.Profile{DisplayName: pick(w.dice, sampleTexts...)}
		profile.PersonalInfo = pick(w.dice, nil, &user.PersonalInfo{Height: "170"})
		w.append(own, own, user.ProfileChanged{To: profile})
	case n < 34:
		w.append(own, own, pick[domain.Event](w.dice, user.EmailVerified{},
			user.MembershipsChanged{To: user.Memberships{CMS: &user.Membership{Status: "active"}}},
			account.StandingChanged{To: account.Standing{Status: pick(w.dice, account.StatusBlocked, account.StatusActive)}}))
	case n < 42:
		visit := streams.Session(oracleTenant, strconv.Itoa(len(w.versions)))
		if at := w.append(visit, own, session.Started{UserID: id}); at.After(w.lastSignIn[id]) {
			w.lastSignIn[id] = at
		}
	case n < 48:
		w.append(organization, organization, account.AccessGranted{Grantee: account.Ref{ID: id}, Role: domain.RoleOwner})
		w.members[inOrganization] = append(w.members[inOrganization], id)
	case n < 51:
		w.append(organization, organization, account.AccessRevoked{Grantee: id})
		w.members[inOrganization] = slices.DeleteFunc(w.members[inOrganization], isUser)
	case n < 58 && slices.Contains(w.members[inGroup], id):
		w.append(own, own, user.GroupLeft{GroupID: other})
		w.members[inGroup] = slices.DeleteFunc(w.members[inGroup], isUser)
	case n < 58:
		w.append(own, own, user.GroupJoined{GroupID: other})
		w.members[inGroup] = append(w.members[inGroup], id)
	default:
		w.append(own, own, user.Deleted{})
	}
}

// documents returns the users who exist, with all that a filter can ask about.
func (w *world) documents(t *testing.T) map[string]map[string]any {
	all := map[string]map[string]any{}
	for id, u := range w.users {
		if !u.Exists() {
			continue
		}
		view := views.NewUser(id, u)
		view.LastSignInAt.Time = w.lastSignIn[id]
		document, err := views.AsObject(view)
		expect.NoError(t, err)
		for of, members := range w.members {
			if list, _ := document[of[0]].([]any); slices.Contains(members, id) && (of[0] != "groups" || !w.deleted[of[1]]) {
				document[of[0]] = append(list, of[1])
			}
		}
		all[id] = document
	}
	return all
}

func newWorld(t *testing.T, seed uint64) (*world, *Service) {
	w := &world{
		dice: dice{rand.New(rand.NewPCG(seed, 20))}, Fixture: projectiontest.New(t),
		users: map[string]user.User{}, versions: map[streams.Name]int64{}, lastSignIn: map[string]time.Time{},
		members: map[[2]string][]string{}, deleted: map[string]bool{},
	}
	p, _ := w.Run()
	for i := range 400 {
		if i == 250 {
			team, club := streams.Group(oracleTenant, "one"), streams.Account(oracleTenant, "one")
			w.append(team, team, group.Deleted{})
			w.append(club, club, account.AccessCleared{})
			w.deleted["one"], w.members[[2]string{"organizations", "one"}] = true, nil
		}
		w.step("u" + strconv.Itoa(w.IntN(70)))
	}
	w.Await(p)
	lookups := pg.NewPipeline(w.Pool)
	t.Cleanup(lookups.Close)
	return w, New(w.Pool, lookups, nil)
}

var oracle = filter.Evaluator{
	Fold:  usermodel.Fold,
	Times: []filter.Path{"createdAt", "updatedAt", "lastSignInAt"},
	Normalize: func(path filter.Path, text string) string {
		if path == "email" {
			return strings.ToLower(text)
		}
		return text
	},
}

// listAll follows the cursors to the end, and checks each document on the way.
func listAll(t *testing.T, s *Service, q Query, documents map[string]map[string]any) (ids []string) {
	t.Helper()
	for more := true; more; more = q.Cursor != "" {
		page, err := s.List(t.Context(), domain.Admin, q)
		if err != nil {
			t.Fatalf("%v by %s: %v", q.Expr, q.Sort, err)
		}
		for text, err := range page.Documents {
			expect.NoError(t, err)
			var got freeform.Object
			expect.NoError(t, compactjson.Unmarshal(text, &got))
			id, _ := got["uid"].(string)
			projectiontest.Equal(t, freeform.Object(documents[id]).With(nil, []string{"organizations", "groups"}), got)
			ids = append(ids, id)
		}
		q.Cursor, q.Offset = page.Next, 0
	}
	return ids
}

// groupsOf counts the documents that have each value at a path.
func groupsOf(t *testing.T, path filter.Path, documents []map[string]any) map[string]int {
	counts := map[string]int{}
	for _, document := range documents {
		own := map[string]bool{}
		for _, value := range path.Values(document) {
			if _, isObject := value.(map[string]any); isObject {
				value = struct{}{}
			}
			text, err := json.Marshal(value)
			expect.NoError(t, err)
			own[string(text)] = true
		}
		if len(own) == 0 {
			counts["null"]++
		}
		for text := range own {
			counts[text]++
		}
	}
	return counts
}

func TestSQLAgreesWithTheEvaluator(t *testing.T) {
	w, s := newWorld(t, 1)
	documents := w.documents(t)
	partial := 0
	for range 250 {
		expr, err := filter.Parse(w.filter(w.IntN(3)))
		expect.NoError(t, err)
		q := Query{Filter: Filter{Tenant: oracleTenant}, Descending: w.IntN(2) == 0, Limit: paging.MaxLimit}
		q.Sort = pick(w.dice, ByCreatedAt, ByCreatedAt, ByUpdatedAt, ByDisplayName, ByEmail, "lastSignInAt", "attributes.a")
		want := slices.DeleteFunc(listAll(t, s, q, documents), func(id string) bool { return !oracle.Match(expr, documents[id]) })
		if len(want) > 0 && len(want) < len(documents) {
			partial++
		}

		q.Expr, q.Limit, q.Offset = expr, pick(w.dice, 2, 9, 40), pick(w.dice, 0, 0, 0, 1, 25)
		if got, want := listAll(t, s, q, documents), want[min(q.Offset, len(want)):]; !slices.Equal(got, want) {
			t.Fatalf("%s, as %+v\n got %v\nwant %v", expr, q, got, want)
		}

		groupBy := pick[filter.Path](w.dice, "attributes.a", "attributes.a.b", "status", "organizations", "emailVerified")
		stats, err := s.Stats(t.Context(), domain.Admin, q.Filter, groupBy)
		expect.NoError(t, err)
		got := map[string]int{}
		for _, g := range stats.Groups {
			got[string(g.Value)] = g.Count
		}
		wantGroups := groupsOf(t, groupBy, views.Each(want, func(id string) map[string]any { return documents[id] }))
		largestFirst := slices.IsSortedFunc(stats.Groups, func(a, b Group) int { return b.Count - a.Count })
		if stats.Total != len(want) || !maps.Equal(got, wantGroups) || !largestFirst {
			t.Fatalf("%s by %s\n got %d, %v\nwant %d, %v", expr, groupBy, stats.Total, got, len(want), wantGroups)
		}

		// So few users never take the plan for many.
		where, err := q.resolve()
		expect.NoError(t, err)
		merged := &statement{from: present{oracleTenant}}
		merged.sql = `SELECT count(*) FROM (` + mergeIndexes(merged, where) + `) m`
		if n, err := s.count(t.Context(), merged); err != nil || n != len(want) {
			t.Fatalf("%s: merged indexes count %d, %v; want %d", expr, n, err, len(want))
		}
	}
	if partial < 150 {
		t.Errorf("only %d filters told users apart", partial)
	}

	t.Run("groups with no filter", func(t *testing.T) {
		for _, groupBy := range []filter.Path{"attributes.a", "attributes.a.b", "attributes.none", "status", "organizations"} {
			stats, err := s.Stats(t.Context(), domain.Admin, Filter{Tenant: oracleTenant}, groupBy)
			expect.NoError(t, err)
			got := map[string]int{}
			for _, g := range stats.Groups {
				got[string(g.Value)] = g.Count
			}
			projectiontest.Equal(t, len(documents), stats.Total)
			projectiontest.Equal(t, groupsOf(t, groupBy, slices.Collect(maps.Values(documents))), got)
		}
	})

	t.Run("a sort holds everybody, and those without the value last", func(t *testing.T) {
		for _, descending := range []bool{false, true} {
			q := Query{Filter: Filter{Tenant: oracleTenant}, Sort: "lastSignInAt", Descending: descending, Limit: 7}
			want := slices.SortedFunc(maps.Keys(documents), func(a, b string) int {
				x, y := w.lastSignIn[a].Truncate(time.Millisecond), w.lastSignIn[b].Truncate(time.Millisecond)
				if x.IsZero() != y.IsZero() {
					return y.Compare(x)
				}
				order := cmp.Or(x.Compare(y), w.users[a].CreatedAt.Compare(w.users[b].CreatedAt), strings.Compare(a, b))
				if descending {
					return -order
				}
				return order
			})
			projectiontest.Equal(t, want, listAll(t, s, q, documents))
			q.Sort = "attributes.a"
			projectiontest.Equal(t, slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(listAll(t, s, q, documents))))
		}
	})

	t.Run("the attributes in use", func(t *testing.T) {
		inUse, err := s.Attributes(t.Context(), domain.Admin, oracleTenant)
		expect.NoError(t, err)
		got, want := map[filter.Path]int{}, map[filter.Path]int{}
		for _, use := range inUse.Attributes {
			got[use.path] = use.Count
		}
		for _, key := range []string{"a", "a.b", "a.b.b", "a.b.b.b", "Member No", "Member No.b", "Member No.b.b"} {
			for _, document := range documents {
				if path := filter.Path(fmt.Sprint("attributes.", key)); len(path.Values(document)) > 0 {
					want[path]++
				}
			}
		}
		projectiontest.Equal(t, want, got)
	})
}
