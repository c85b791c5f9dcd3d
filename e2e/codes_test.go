package e2e

import (
	"regexp"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func askCode(as api.Client, id string) *api.Reply {
	return as.Under("").Post("/api/verification/create", `{"id":"`+id+`","purpose":"pay","debug":true}`)
}

func tryCode(as api.Client, id, code string) *api.Reply {
	return as.Under("").Post("/api/verification/verify", object("id", id, "purpose", "pay", "code", code))
}

func (p person) mailedCode(id string) string {
	p.tn.t.Helper()
	askCode(p.Client, id).Want(200).Is(`{"success":true,"expirySeconds":600}`)
	return regexp.MustCompile(`\b\d{6}\b`).FindString(p.tn.lastMail(p.email))
}

func TestAPartnersCodes(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	const id = "+44 20 7946 0000"
	code := askCode(tn.Client, id).Want(200).Text("code")
	tryCode(tn.Client, "another id", code).Want(401).Is(`{"error":"invalid"}`)
	tryCode(newTenant(t, tn.site).Client, id, code).Want(401)
	tn.Under("").Post("/api/verification/verify", object("id", id, "purpose", "other", "code", code)).Want(401)
	same(t, "right tries at once", map[int]int{200: 1, 401: 5}, statuses(atOnce(6, func(i int) *api.Reply { return tryCode(tn.on(i), id, code) })))

	code = askCode(tn.Client, id).Want(200).Text("code")
	same(t, "wrong tries at once", map[int]int{401: 5, 423: 7}, statuses(atOnce(12, func(i int) *api.Reply { return tryCode(tn.on(i), id, "x") })))
	tryCode(tn.Client, id, code).Want(423).Is(`{"error":"locked"}`)
	tryCode(tn.Client, id, askCode(tn.Client, id).Want(200).Text("code")).Want(200)
}

func TestAUsersCodesComeByMail(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).configure(`{"codesPerUser":3}`)
	p := tn.newPerson()
	tryCode(p.on(1), p.id, p.mailedCode(p.id)).Want(200)
	tryCode(tn.Client, p.email, p.mailedCode(strings.ToUpper(p.email))).Want(200)
	askCode(p.Client, tn.newPerson().email).Want(403)

	code := p.mailedCode(p.id)
	tn.site.Database(t).Exec(`UPDATE verification_codes SET valid_until = now() WHERE owner = $1`, tn.stream(p.path()))
	tryCode(p.Client, p.id, code).Want(410).Is(`{"error":"expired"}`)
	askCode(p.on(1), p.id).Want(429)
}

func TestAnEmailChangeVoidsMailedCodes(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).configure(`{"codesPerUser":5}`)
	p := tn.newPerson()
	for _, checker := range []api.Client{p.on(1), tn.Client} {
		byID, byEmail, old := p.mailedCode(p.id), p.mailedCode(p.email), p.email
		p.email = newEmail()
		tn.Patch(p.path(), object("email", p.email)).Want(200)
		tryCode(checker, p.id, byID).Want(401).Is(`{"error":"invalid"}`)
		tryCode(tn.Client, old, byEmail).Want(401)
	}
	code := p.mailedCode(p.id)
	tn.Patch(p.path(), `{"displayName":"Another name"}`).Want(200)
	tryCode(p.Client, p.id, code).Want(200)
}
