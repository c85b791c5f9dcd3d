package oidc

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

// leaveOne brings the counter of a session or a grant to one below its limit.
func leaveOne(tn kit.Tenant, what string, subject any) {
	tn.Site.Database(tn.T).Exec(`UPDATE rate_counters SET count = 599 WHERE name = 'oidc/' || $1 || '/' || $2`, what, subject)
}

func TestASessionsCodesAreLimited(t *testing.T) {
	web := register(sharedTenant(t), "web")
	b := signedInAgent(web)
	leaveOne(web.tn, "codes", payloadOf(web.tokens(b).id)["sid"])
	last := web.tokens(b)
	b.open(web.authorization()).Want(429).HasHeader("Location", "")
	web.refresh(last.refresh).Want(200)
	web.wantLive(web.tokens(signedInAgent(web)))
}

func TestRefreshesAreLimitedButAReuseIsStillFound(t *testing.T) {
	web := register(sharedTenant(t), "web")
	b := signedInAgent(web)
	first, apart := web.tokens(b), web.tokens(b)
	second := tokensIn(web.refresh(first.refresh))
	leaveOne(web.tn, "refreshes", payloadOf(first.access)["grant_id"])
	last := tokensIn(web.refresh(second.refresh))
	if refused := wantError(web.on(1).refresh(last.refresh), 429, "temporarily_unavailable"); refused.Header.Get("Retry-After") == "" {
		t.Error("the refusal has no Retry-After")
	}
	web.wantLive(last)
	web.refresh(apart.refresh).Want(200)
	wantError(web.refresh(first.refresh), 400, "invalid_grant")
	web.wantEnded(last)
}

func TestAServicesTokensCountAsPartnerRequests(t *testing.T) {
	tn := sharedTenant(t)
	service := register(tn, "service")
	tn.Configure(`{"partnerRequestsPerMinute":2}`)
	for range 2 {
		service.post("/token", "grant_type", "client_credentials").Want(200)
	}
	wantError(service.post("/token", "grant_type", "client_credentials"), 429, "temporarily_unavailable")
}
