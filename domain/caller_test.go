package domain_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

func userOf(tenant string, scope domain.Scope) domain.Caller {
	return domain.Caller{Actor: domain.Actor{Kind: domain.ActorUser, ID: "ada"}, Tenant: tenant, Scope: scope}
}

func TestAuthorize(t *testing.T) {
	client := func(tenant string, scope domain.Scope) domain.Caller {
		return domain.Caller{Actor: domain.Actor{Kind: domain.ActorClient, ID: "key"}, Tenant: tenant, Scope: scope}
	}
	all := []domain.Action{domain.ReadUsers, domain.WriteUsers, domain.ManageCodes, domain.ManageTenants}
	for _, tc := range []struct {
		caller    domain.Caller
		may       []domain.Action
		otherwise domain.Code
	}{
		{caller: domain.Caller{Actor: domain.Actor{Kind: domain.ActorAdmin}}, may: all},
		{caller: domain.Caller{Actor: domain.Actor{Kind: domain.ActorSystem}}, may: all},
		{client("acme", domain.ScopeWrite), all[:3], domain.CodeForbidden},
		{userOf("acme", ""), nil, domain.CodeForbidden},
		{userOf("acme", domain.ScopeWrite), all[:3], domain.CodeForbidden},
		{userOf("other", domain.ScopeWrite), nil, domain.CodeUnauthenticated},
		{client("acme", domain.ScopeRead), all[:1], domain.CodeForbidden},
		{client("acme", domain.ScopeAudit), all[:1], domain.CodeForbidden},
		{client("acme", ""), nil, domain.CodeForbidden},
		{client("Acme", domain.ScopeWrite), nil, domain.CodeUnauthenticated},
		{domain.Caller{Tenant: "acme", Scope: domain.ScopeWrite}, nil, domain.CodeUnauthenticated},
	} {
		for _, action := range all {
			err := tc.caller.Authorize(action, "acme")
			if may := slices.Contains(tc.may, action); may != (err == nil) || !may && domain.CodeOf(err) != tc.otherwise {
				t.Errorf("%+v asked to %s and got %v", tc.caller, action, err)
			}
		}
	}
	if err := client("other", domain.ScopeWrite).Authorize(domain.ReadUsers, "acme"); !errors.Is(err, domain.ErrWrongTenant) {
		t.Errorf("another tenant's key got %v", err)
	}
}

func TestOnlyTheUserThemselfCountsAsSelf(t *testing.T) {
	keyNamedAda := domain.Caller{Actor: domain.Actor{Kind: domain.ActorClient, ID: "ada"}, Tenant: "acme"}
	for _, tc := range []struct {
		caller               domain.Caller
		onAda, onBob, isUser bool
	}{
		{userOf("acme", ""), true, false, true},
		{userOf("acme", domain.ScopeWrite), true, true, true},
		{userOf("other", ""), false, false, false},
		{keyNamedAda, false, false, false},
		{domain.Admin, true, true, false},
		{domain.Caller{}, false, false, false},
	} {
		got := []bool{
			tc.caller.AuthorizeSelf(domain.WriteUsers, "acme", "ada") == nil,
			tc.caller.AuthorizeSelf(domain.WriteUsers, "acme", "bob") == nil,
			tc.caller.RequireUser("acme") == nil,
		}
		if want := []bool{tc.onAda, tc.onBob, tc.isUser}; !slices.Equal(got, want) {
			t.Errorf("%+v got %v, want %v", tc.caller, got, want)
		}
	}
}

func TestParseScope(t *testing.T) {
	scenario.Accepts(t, domain.ParseScope, map[string]domain.Scope{"  WRITE  ": "write", "Read": "read", "audit": "audit"})
	scenario.Refuses(t, domain.ParseScope, "must be one of write, read, audit", "", "admin", "read write")
}
