package authn

import (
	"cmp"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

const accountHeader = "X-Account-Id"

// ForAccount authenticates an API key, or a user, to act for an account: the one in X-Account-Id, or else their own.
func (a *Authenticator) ForAccount(r *rest.Request) (err error) {
	named := strings.TrimSpace(r.Header.Get(accountHeader))
	if key := strings.TrimSpace(r.Header.Get("X-Api-Key")); key != "" && authorization(r.Request) == "" {
		if r.Caller, err = a.queries.Accounts.CallerByKey(r.Context(), key); err != nil {
			return err
		}
		if r.Tenant = r.Caller.Tenant; named != "" && named != r.Caller.Acting.Account {
			return domain.Errorf(domain.CodeForbidden, "an API key acts only for its own account")
		}
		return nil
	}
	if err := a.User(Options{Cookie: true})(r); err != nil {
		return err
	}
	r.Caller.Acting = domain.Acting{Account: cmp.Or(named, r.Me.ID), Role: domain.RoleOwner}
	if r.Caller.Acting.Account != r.Me.ID {
		r.Caller.Acting.Role, err = a.queries.Accounts.RoleOn(r.Context(), r.Tenant, r.Me.ID, named)
	}
	return err
}

// NoteAnonymous looks whether a sign-up comes from an anonymous user, whom it is then to upgrade.
// Any other credential that comes along, good or bad, is none of its business.
func (a *Authenticator) NoteAnonymous(r *rest.Request) error {
	probe := *r
	if token, ok := bearer(r.Header.Get("Authorization")); ok && !a.accessTokens.IsOurs(token) {
		return nil
	}
	switch err := a.User(Options{Cookie: true})(&probe); {
	case err == nil && probe.Me.Anonymous():
		r.Upgrading, r.Tenant = probe.Caller, probe.Tenant
	case err != nil && domain.CodeOf(err) != domain.CodeUnauthenticated && domain.CodeOf(err) != domain.CodeForbidden:
		return err
	}
	return nil
}
