package signin

import (
	"regexp"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func askCode(as api.Client, id string) *api.Reply {
	return as.Under("").Post("/api/verification/create", `{"id":"`+id+`","purpose":"pay","debug":true}`)
}

func tryCode(as api.Client, id, code string) *api.Reply {
	return as.Under("").Post("/api/verification/verify", kit.Object("id", id, "purpose", "pay", "code", code))
}

func mailedCode(p kit.Person, id string) string {
	p.Tn.T.Helper()
	askCode(p.Client, id).Want(200).Is(`{"success":true,"expirySeconds":600}`)
	return regexp.MustCompile(`\b\d{6}\b`).FindString(p.Tn.LastMail(p.Email))
}

func TestAPartnersCodes(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	const id = "+44 20 7946 0000"
	code := askCode(tn.Client, id).Want(200).Text("code")
	tryCode(tn.Client, "another id", code).Want(401).Is(`{"error":"invalid"}`)
	tryCode(kit.NewTenant(t, tn.Site).Client, id, code).Want(401)
	tn.Under("").Post("/api/verification/verify", kit.Object("id", id, "purpose", "other", "code", code)).Want(401)
	kit.Same(t, "right tries at once", map[int]int{200: 1, 401: 5}, kit.Statuses(kit.Concurrently(6, func(i int) *api.Reply { return tryCode(tn.OnInstance(i), id, code) })))

	code = askCode(tn.Client, id).Want(200).Text("code")
	kit.Same(t, "wrong tries at once", map[int]int{401: 5, 423: 7}, kit.Statuses(kit.Concurrently(12, func(i int) *api.Reply { return tryCode(tn.OnInstance(i), id, "x") })))
	tryCode(tn.Client, id, code).Want(423).Is(`{"error":"locked"}`)
	tryCode(tn.Client, id, askCode(tn.Client, id).Want(200).Text("code")).Want(200)
}

func TestAUsersCodesComeByMail(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"codesPerUser":3}`)
	p := tn.NewPerson()
	tryCode(p.OnInstance(1), p.ID, mailedCode(p, p.ID)).Want(200)
	tryCode(tn.Client, p.Email, mailedCode(p, strings.ToUpper(p.Email))).Want(200)
	askCode(p.Client, tn.NewPerson().Email).Want(403)

	code := mailedCode(p, p.ID)
	tn.Site.Database(t).Exec(`UPDATE verification_codes SET valid_until = now() WHERE owner = $1`, tn.Stream(p.Path()))
	tryCode(p.Client, p.ID, code).Want(410).Is(`{"error":"expired"}`)
	askCode(p.OnInstance(1), p.ID).Want(429)
}

func TestAnEmailChangeVoidsMailedCodes(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"codesPerUser":5}`)
	p := tn.NewPerson()
	for _, checker := range []api.Client{p.OnInstance(1), tn.Client} {
		byID, byEmail, old := mailedCode(p, p.ID), mailedCode(p, p.Email), p.Email
		p.Email = kit.NewEmail()
		tn.Patch(p.Path(), kit.Object("email", p.Email)).Want(200)
		tryCode(checker, p.ID, byID).Want(401).Is(`{"error":"invalid"}`)
		tryCode(tn.Client, old, byEmail).Want(401)
	}
	code := mailedCode(p, p.ID)
	tn.Patch(p.Path(), `{"displayName":"Another name"}`).Want(200)
	tryCode(p.Client, p.ID, code).Want(200)
}
