package tenantmodel

import (
	"slices"
	"testing"

	"github.com/rollbook/rollbook/domain/tenant"
)

// LookupKeys are stored, so their exact text matters.
func TestMarks(t *testing.T) {
	if got := LookupKeys(tenant.Settings{}); len(got) > 0 {
		t.Errorf("a new tenant has the keys %q", got)
	}
	got := LookupKeys(tenant.Settings{
		Site: tenant.Site{Host: "id.example.com", Origins: []string{"https://app.example.com"}},
		Trust: tenant.Trust{FirebaseProject: "acme", Issuers: []tenant.Issuer{
			{URL: "https://securetoken.google.com/acme", Audience: "acme"},
			{URL: "https://issuer.example.com", Audience: "web"},
			{URL: "https://issuer.example.com", Audience: "app"},
		}},
	})
	want := []LookupKey{
		"host id.example.com", "issuer https://issuer.example.com app", "issuer https://issuer.example.com web",
		"issuer https://securetoken.google.com/acme acme", "origin https://app.example.com",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheFirebaseProjectIsTheLastIssuer(t *testing.T) {
	got := Issuers(tenant.Trust{FirebaseProject: "acme", Issuers: []tenant.Issuer{{URL: "u", Audience: "a", KeysURL: "k"}}})
	if len(got) != 2 || got[0].KeysURL != "k" || got[1].URL != "https://securetoken.google.com/acme" || got[1].Audience != "acme" {
		t.Errorf("got %+v", got)
	}
}

func TestOnlyTheTenantsOwnFirebaseProjectVouchesWithoutDomains(t *testing.T) {
	trust := tenant.Trust{FirebaseProject: "acme", Issuers: []tenant.Issuer{
		{URL: "https://issuer.example.com", Audience: "web", Domains: []string{"example.com"}},
		{URL: "https://issuer.example.com", Audience: "app"},
		{URL: "https://securetoken.google.com/other", Audience: "other"},
	}}
	var got []bool
	for _, issuer := range Issuers(trust) {
		got = append(got, Vouches(trust, issuer, "ada@example.com"))
	}
	if want := []bool{true, false, false, true}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
