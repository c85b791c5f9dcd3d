package webhook

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

type rule = func(Endpoints) ([]domain.Event, error)

const address = "https://example.com/hook"

var (
	given   = scenario.Given[Endpoints]
	created = Created{ID: "a", Settings: Settings{URL: address, EventTypes: Filter{"*"}}, SealedSecret: []byte{1}}
	paused  = Changed{ID: "a", To: Settings{URL: address, EventTypes: Filter{"user.*"}, Disabled: true}}
)

func TestCreate(t *testing.T) {
	create := func(p Patch) rule {
		return func(all Endpoints) ([]domain.Event, error) { return all.Create("a", p, []byte{1}) }
	}
	valid := Patch{URL: domain.Set(address)}
	var full []domain.Event
	for n := range maxEndpoints {
		full = append(full, Created{ID: strconv.Itoa(n)})
	}

	given(t).When(create(valid)).Then(created)
	given(t).When(create(Patch{})).ThenFails(errNoURL)
	given(t, full...).When(create(valid)).ThenFails(errTooMany)
	given(t, append(full, Deleted{ID: "0"})...).When(create(valid)).Then(created)
}

func TestPatch(t *testing.T) {
	patch := func(p Patch) rule {
		return func(all Endpoints) ([]domain.Event, error) { return all.Patch("a", p) }
	}

	given(t, created).When(patch(Patch{EventTypes: domain.Set(Filter{"user.*"}), Disabled: domain.Set(true)})).Then(paused)
	given(t, created, paused).When(patch(Patch{EventTypes: domain.Remove[Filter](), Disabled: domain.Set(false)})).
		Then(Changed{ID: "a", To: created.Settings})
	given(t, created).When(patch(Patch{URL: domain.Set(address)})).Then()
	given(t, created).When(patch(Patch{URL: domain.Remove[string]()})).ThenFails(errNoURL)
	given(t, created, Deleted{ID: "a"}).When(patch(Patch{})).ThenFails(ErrNotFound)
	given(t, created, paused).Is(Endpoints{
		"a": {ID: "a", Settings: paused.To, SealedSecret: []byte{1}, CreatedAt: scenario.Time(1), UpdatedAt: scenario.Time(2)},
	})
}

func TestDelete(t *testing.T) {
	remove := func(all Endpoints) ([]domain.Event, error) { return all.Delete("a") }

	given(t, created).When(remove).Then(Deleted{ID: "a"})
	given(t, created, Deleted{ID: "a"}).When(remove).ThenFails(ErrNotFound)
}

func TestAFilterSelectsWholeTypesAndWholeAggregates(t *testing.T) {
	known := []string{"device.registered", "device_ca.created", "user.created", "user.deleted"}
	for entries, want := range map[string][]string{
		"*":                         known,
		"device.*":                  {"device.registered"},
		"USER.*,user.*":             {"user.created", "user.deleted"},
		"user.created, device_ca.*": {"device_ca.created", "user.created"},
	} {
		filter, err := ParseFilter(strings.Split(entries, ","), known)
		got := slices.DeleteFunc(slices.Clone(known), func(name string) bool { return !filter.Matches(name) })
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%q selects %v (%v), want %v", entries, got, err, want)
		}
	}
	for _, entries := range [][]string{{}, {""}, {"user"}, {"user*"}, {"user.c*"}, {"*.created"}, {"users.*"}, {"*", "user.made"}} {
		if _, err := ParseFilter(entries, known); err == nil {
			t.Errorf("%q is accepted", entries)
		}
	}
}

func TestParseURL(t *testing.T) {
	for text, valid := range map[string]bool{
		address: true, "HTTP://example.com:8080/a?b=c": true, "https://[::1]/": true,
		"": false, "example.com": false, "ftp://example.com": false, "https://": false, "https://:443/": false,
		"https://a:b@example.com": false, "https://example.com:65536": false, "https://example.com/?a b": false,
		"https://example.com/\r\nA:b": false, address + strings.Repeat("a", 2000): false,
	} {
		if _, err := ParseURL(text); (err == nil) != valid {
			t.Errorf("%.40q gives %v, want valid: %t", text, err, valid)
		}
	}
}

func TestDisableGone(t *testing.T) {
	gone := func(all Endpoints) ([]domain.Event, error) { return all.DisableGone("a", address) }
	moved := Changed{ID: "a", To: Settings{URL: address + "/new", EventTypes: Filter{"*"}}}

	given(t, created).When(gone).Then(Changed{ID: "a", To: Settings{URL: address, EventTypes: Filter{"*"}, Disabled: true}})
	given(t, created, paused).When(gone).Then()
	given(t, created, moved).When(gone).Then()
	given(t, created, Deleted{ID: "a"}).When(gone).Then()
}
