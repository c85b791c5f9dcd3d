package onetime

import (
	"errors"
	"net/url"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

var reset = Grant{Purpose: ResetPassword, Tenant: "acme", UserID: "ada", Email: "Ada@example.com", Revision: 7}

func (f fixture) issue(g Grant, lifetime time.Duration) string {
	f.t.Helper()
	token, err := f.Issue(f.t.Context(), g, lifetime)
	expect.NoError(f.t, err)
	return token
}

func (f fixture) wantGrant(token string, want Grant) {
	f.t.Helper()
	if got, err := f.Peek(f.t.Context(), want.Purpose, token); err != nil || got != want {
		f.t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func (f fixture) wantBad(purpose Purpose, token string) {
	f.t.Helper()
	if _, err := f.Peek(f.t.Context(), purpose, token); !errors.Is(err, ErrBadToken) || domain.CodeOf(err) != domain.CodeInvalid {
		f.t.Errorf("%q: got %v, want ErrBadToken", token, err)
	}
}

func TestATokenGivesItsGrantAgainAndAgain(t *testing.T) {
	f := newFixture(t)
	for _, g := range []Grant{reset, {Purpose: VerifyEmail, Tenant: "acme", Email: "λ@example.com", New: true}} {
		token := f.issue(g, time.Hour)
		if url.QueryEscape(token) != token {
			t.Errorf("%q needs escaping", token)
		}
		f.wantGrant(token, g)
		f.wantGrant(" "+token+"\r\n", g)
	}
}

func TestBadTokens(t *testing.T) {
	f := newFixture(t)
	token := f.issue(reset, time.Hour)
	f.wantBad(VerifyEmail, token)
	for _, bad := range []string{"", "\x00\xff", token[1:], token + "A", f.issue(reset, -time.Second)} {
		f.wantBad(ResetPassword, bad)
	}
}

func TestDropVoidsOnePurposeOfOneAddress(t *testing.T) {
	f := newFixture(t)
	first, second := f.issue(reset, time.Hour), f.issue(reset, time.Hour)
	purpose, tenant, address := reset, reset, reset
	purpose.Purpose, tenant.Tenant, address.Email = VerifyEmail, "globex", "aada@example.com"
	kept := map[string]Grant{}
	for _, g := range []Grant{purpose, tenant, address} {
		kept[f.issue(g, time.Hour)] = g
	}
	expect.NoError(t, f.Drop(t.Context(), ResetPassword, "acme", "ADA@example.COM"))
	f.wantBad(ResetPassword, first)
	f.wantBad(ResetPassword, second)
	for token, g := range kept {
		f.wantGrant(token, g)
	}
}
