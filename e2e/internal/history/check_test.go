package history

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

// sound returns a history that keeps every promise. Its operations follow each other, ten ticks apart.
func sound() *History {
	h := &History{Settled: 1000, Owners: map[string][]string{"club": {"bob"}}}
	add := func(op Op, events ...Event) {
		op.Call = time.Duration(10 * len(h.Ops))
		op.Return = op.Call + 5
		for _, e := range events {
			e.Position, e.RequestID = fmt.Sprint(len(h.Log)+1), op.ID
			h.Log, op.Position = append(h.Log, e), e.Position
		}
		h.Ops = append(h.Ops, op)
	}
	of := func(user, kind string) Event { return Event{Stream: "user/gym/" + user, Type: kind} }
	club := func(kind, grantee, role string) Event {
		return Event{Stream: "account/gym/club", Type: kind, Grantee: grantee, Role: role}
	}
	add(Op{ID: "ada", Kind: Create, User: "ada", Email: "a@x", Status: 200}, of("ada", userCreated))
	add(Op{ID: "twin", Kind: Create, Email: "A@x", Status: 409})
	add(Op{ID: "bob", Kind: Create, User: "bob", Email: "b@x", Status: 200}, of("bob", userCreated))
	add(Op{ID: "move", Kind: Patch, User: "ada", Email: "c@x", Stamp: "ada", Status: 200}, of("ada", emailChanged), of("ada", effects[Patch]))
	add(Op{ID: "stale", Kind: Patch, User: "ada", Stamp: "ada", Status: 412})
	add(Op{ID: "get", Kind: Read, User: "ada", Status: 200, Seen: []User{{"ada", "c@x", "move"}}})
	add(Op{ID: "search", Kind: Read, User: "ada", Stamp: "ada", Status: 200})
	add(Op{ID: "late", Kind: Patch, User: "bob"}, of("bob", effects[Patch]))
	add(Op{ID: "never", Kind: Patch, User: "bob"})
	add(Op{ID: "before", Kind: Read, User: "bob", Status: 200, Seen: []User{{"bob", "b@x", "bob"}}})
	add(Op{ID: "after", Kind: Read, Status: 200, Seen: []User{{"ada", "c@x", "move"}, {"bob", "b@x", "late"}}})
	add(Op{ID: "record", Kind: AddRecord, User: "bob", Status: 201}, of("bob", effects[AddRecord]))
	add(Op{ID: "open", Kind: Open, User: "ada", Org: "club", Status: 201}, club(effects[Open], "", ""), club(accessGranted, "ada", owner))
	add(Op{ID: "last", Kind: Delete, User: "ada", Status: 409})
	add(Op{ID: "grant", Kind: Grant, User: "bob", Org: "club", Role: owner, Status: 201}, club(accessGranted, "bob", owner))
	add(Op{ID: "erase", Kind: Delete, User: "ada", Erase: true, Status: 200},
		of("ada", userDeleted), of("ada", userErased), club(accessRevoked, "ada", ""))
	add(Op{ID: "gone", Kind: Read, User: "ada", Status: 404})
	add(Op{ID: "heir", Kind: Create, Email: "c@x"}, of("cyd", userCreated))
	h.Users = []User{{"bob", "b@x", "late"}, {"cyd", "c@x", "heir"}}
	return h
}

func (h *History) op(id string) *Op {
	return &h.Ops[slices.IndexFunc(h.Ops, func(op Op) bool { return op.ID == id })]
}

func (h *History) event(id, kind string) *Event {
	return &h.Log[slices.IndexFunc(h.Log, func(e Event) bool { return e.RequestID == id && e.Type == kind })]
}

func (h *History) lose(id, kind string) { *h.event(id, kind) = Event{} }

func TestEachCheckCatchesADoctoredHistory(t *testing.T) {
	for _, c := range []struct {
		name   string
		doctor func(*History)
		want   []Promise
	}{
		{"nothing is wrong", func(*History) {}, nil},
		{"another instance finishes a deletion", func(h *History) { h.event("erase", userDeleted).RequestID = "" }, nil},
		{"a read overlaps a write, and misses it", func(h *History) {
			h.op("get").Call, h.op("get").Seen = h.op("move").Call, []User{{"ada", "a@x", "ada"}}
		}, nil},
		{"a copy lacks a later write", func(h *History) {
			h.Ops = AsOf(h.Ops, h.op("record").Return)
			h.lose("record", effects[AddRecord])
		}, nil},

		{"a read is stale", func(h *History) { h.op("get").Seen = []User{{"ada", "a@x", "ada"}} }, []Promise{Linearizable}},
		{"a read shows half a patch", func(h *History) { h.op("get").Seen[0].Email = "a@x" }, []Promise{Linearizable}},
		{"a search misses a match", func(h *History) { h.op("search").Stamp = "move" }, []Promise{Linearizable}},
		{"a search finds a former value", func(h *History) { h.op("search").Seen = h.op("get").Seen }, []Promise{Linearizable}},
		{"a read goes back in time", func(h *History) {
			h.op("before").Call, h.op("before").Return = 500, 505
		}, []Promise{Linearizable}},
		{"a read shows a write that is not in the log", func(h *History) { h.op("before").Seen[0].Stamp = "never" }, []Promise{Linearizable}},
		{"a deleted user is read", func(h *History) { h.op("gone").Seen = h.op("get").Seen }, []Promise{Linearizable}},
		{"a stale If-Match holds", func(h *History) { h.op("move").Stamp = "other" }, []Promise{Linearizable}},
		{"a current If-Match fails", func(h *History) { h.op("stale").Stamp = "move" }, []Promise{Linearizable}},
		{"a patch misses its user", func(h *History) { h.op("stale").Status = 404 }, []Promise{Linearizable}},
		{"a user is missing in the end", func(h *History) { h.Users = h.Users[:1] }, []Promise{Linearizable}},

		{"a record is lost", func(h *History) { h.lose("record", effects[AddRecord]) }, []Promise{Durable}},
		{"an erasure is lost", func(h *History) { h.lose("erase", userErased) }, []Promise{Durable}},
		{"a grant is lost", func(h *History) { h.op("grant").Position = "99" }, []Promise{Durable}},
		{"a grant gave another role", func(h *History) { h.op("grant").Role = "admin" }, []Promise{Durable}},
		{"a copy lacks an earlier write", func(h *History) {
			h.Ops = AsOf(h.Ops, h.op("record").Return+1)
			h.lose("record", effects[AddRecord])
		}, []Promise{Durable}},

		{"a record is added twice", func(h *History) { h.Log = append(h.Log, *h.event("record", effects[AddRecord])) }, []Promise{Once}},
		{"a refused patch is applied", func(h *History) {
			h.Log = append(h.Log, Event{Stream: "user/gym/ada", Type: effects[Patch], RequestID: "stale"})
		}, []Promise{Once}},

		{"an email is shared for a while", func(h *History) { h.op("ada").Email, h.op("twin").Email = "B@x", "b@x" }, []Promise{UniqueEmail}},
		{"an email is shared in the end", func(h *History) { h.Users[1].Email = "B@x" }, []Promise{Linearizable, UniqueEmail}},
		{"an email stays locked", func(h *History) { h.op("twin").Call, h.op("twin").Return = 500, 505 }, []Promise{UniqueEmail}},

		{"the last owner is deleted", func(h *History) {
			h.op("grant").Role, h.event("grant", accessGranted).Role = "admin", "admin"
			h.lose("erase", accessRevoked)
		}, []Promise{Owned}},
		{"the last owner is revoked", func(h *History) { h.event("erase", accessRevoked).Grantee = "bob" }, []Promise{Owned}},
		{"only a deleted owner is listed", func(h *History) { h.Owners["club"] = []string{"ada"} }, []Promise{Owned}},
	} {
		t.Run(c.name, func(t *testing.T) {
			h := sound()
			c.doctor(h)
			findings := h.Check()
			var got []Promise
			for _, f := range findings {
				got = append(got, f.Promise)
			}
			slices.Sort(got)
			slices.Sort(c.want)
			if diff := cmp.Diff(c.want, slices.Compact(got)); diff != "" {
				t.Errorf("(-want +got):\n%s\n%v", diff, findings)
			}
		})
	}
}

func TestARunCannotPassEmpty(t *testing.T) {
	if short := Count(nil).Short(1); len(short) != len(outcomes) {
		t.Errorf("got %v, want a finding for each outcome", short)
	}
	want := []Finding{{Exercised, "crash: 0, want 1 or more"}}
	if diff := cmp.Diff(want, Tally{"crash": 0, "kill": 1}.Short(1)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
