package history

import (
	"slices"
	"testing"
)

func TestSyncsAreJudged(t *testing.T) {
	sync := func(id, user string) Op {
		return Op{ID: id, Kind: Sync, Status: 200, Synced: map[string]string{"7": user}}
	}
	created := func(op, user string) Event {
		return Event{Stream: "user/t/" + user, Type: userCreated, RequestID: op, ExternalID: "7"}
	}
	for name, c := range map[string]struct {
		History
		want []Promise
	}{
		"one user": {History{Ops: []Op{sync("a", "ada"), sync("b", "ada")}, Log: []Event{created("a", "ada")}}, nil},
		"lost":     {History{Ops: []Op{sync("a", "ada")}}, []Promise{Durable}},
		"shared": {
			History{Ops: []Op{{ID: "a", Kind: Sync}, sync("b", "bob")}, Log: []Event{created("a", "ada"), created("b", "bob")}},
			[]Promise{UniqueExternalID},
		},
	} {
		var got []Promise
		for _, finding := range c.Check() {
			got = append(got, finding.Promise)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
