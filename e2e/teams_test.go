package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const (
	club      = "f62fbd5b-aafc-436f-b358-be2b34e1fe58"
	rivalClub = "0758c0c7-bf2f-4ec7-89a7-926a7eb4ba4c"
	football  = "8534c4ea-4b37-40a0-a037-cad00cf03f74"
)

func (tn tenant) newAthlete(role, organization string) person {
	tn.t.Helper()
	p := tn.newPerson()
	tn.Patch(p.path()+"/athlete", object("role", role, "organization_id", organization)).Want(200)
	return p
}

func (tn tenant) newTeam(body string) string {
	tn.t.Helper()
	return tn.Post("/teams", body).Want(201).Text("team.id")
}

func (tn tenant) newTrainingGroup() string {
	tn.t.Helper()
	return tn.Post("/training-groups", "{}").Want(201).Text("training_group.id")
}

func TestTheMobileUserInFull(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	p := tn.newPerson()
	p.Get(mobileAPI+"/user/me").Want(200).Has("user.role", `"athlete"`).Has("user.training_status", `"full_volume"`).
		Has("user.organization_id", "null").Has("user.personal_data.position", "null").Has("user.teams", "[]").Has("user.training_groups", "[]")

	tn.Patch(p.path(), `{"phoneNumber":"9191234567","personalInfo":{"gender":"MALE","birthDate":"2000-01-01","height":180,"weight":63.5}}`).Want(200)
	athlete := object("role", "manager", "position", "Quarterback", "training_status", "inactive", "organization_id", club)
	tn.Patch(p.path()+"/athlete", strings.NewReplacer("manager", "MANAGER", club, strings.ToUpper(club)).Replace(athlete)).Want(200).Has("athlete", athlete)
	tn.on(1).Get(p.path()+"/athlete").Want(200).Has("athlete", athlete)
	details := fmt.Sprintf(`"name":"Womens Soccer","organization_id":%q,"athlete_subscriptions":10,"athlete_manager_subscriptions":3,
		"gender":"female","sport_id":%q`, club, football)
	created, squad := tn.Post("/teams", "{"+details+"}").Want(201), tn.newTrainingGroup()
	team := created.Text("team.id")
	tn.Put("/teams/"+team+"/members/"+p.id, "").Want(200)
	tn.Put("/training-groups/"+squad+"/members/"+p.id, "").Want(200)

	got := p.on(1).Get(mobileAPI + "/user/" + p.id).Want(200)
	want := fmt.Sprintf(`{
		"id":%q, "created_date":%q, "updated_date":%q, "deleted_date":null, "organization_id":%q, "role":"manager", "training_status":"inactive",
		"biometric_data":{"gender":"male","height":{"ft_in":[5,11],"m":1.8},"mass":{"lb":140,"kg":63.5}},
		"personal_data":{"birth_date":"2000-01-01","email":%q,"first_name":"Ada","last_name":"Quill","phone_number":"9191234567","position":"Quarterback"},
		"training_groups":[{"id":%q}],
		"teams":[{"id":%q,%s,"created_at":%[9]q,"updated_at":%[9]q,"created_date":%[9]q,"updated_date":%[9]q}]}`,
		p.id, got.Text("user.created_date"), got.Text("user.updated_date"), club, p.email, squad, team, details, created.Text("team.created_at"))
	got.Has("user", want)
	tn.visitor().Post(mobileAPI+"/user/login", object("email", p.email, "password", password)).Want(200).Has("user", want)
}

func TestManagersReachTheirOrganisationAlone(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	target, caller := tn.newAthlete("athlete", club), tn.newAthlete("athlete", club)
	gets := func(id string, want int) {
		t.Helper()
		caller.on(1).Get(mobileAPI + "/user/" + id).Want(want)
		caller.on(1).Post(mobileAPI+"/user/"+id+"/notify", object("message", unique("hello"))).Want(want)
	}
	for role, want := range map[string]int{
		"athlete": 403, "subject": 403, "consumer": 403, "manager": 200, "admin": 200, "super_admin": 200, "biometrix_admin": 200,
	} {
		tn.Patch(caller.path()+"/athlete", object("role", role)).Want(200)
		gets(target.id, want)
	}
	tn.Patch(caller.path()+"/athlete", object("role", "super_admin")).Want(200)
	gets(uuid.NewString(), 403)
	for _, p := range []person{target, caller} {
		tn.Patch(p.path()+"/athlete", `{"organization_id":null}`).Want(200)
		gets(target.id, 403)
	}
	tn.Under(mobileAPI).Post("/user/"+uuid.NewString()+"/notify", object("message", "hello")).Want(404)
}

func TestMembershipsEndWithTheirTeamOrUser(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	id, p, deleted, removed := tn.newTeam(object("name", "Reds")), tn.newPerson(), tn.newPerson(), tn.newPerson()
	team := "/teams/" + id
	for _, member := range []person{p, p, deleted, removed} {
		tn.Put(team+"/members/"+member.id, "").Want(200)
	}
	tn.Put(team+"/members/"+uuid.NewString(), "").Want(404)
	tn.Put("/training-groups/"+id+"/members/"+p.id, "").Want(404)
	tn.Get("/training-groups/" + id).Want(404)
	tn.Get("/teams/%00").Want(404)

	tn.Delete(deleted.path(), `{"deleteUserData":false}`).Want(200)
	tn.Delete(team+"/members/"+removed.id, "").Want(200)
	removed.Get(mobileAPI+"/user/me").Has("user.teams", "[]")
	same(t, "the members", []string{p.id}, tn.on(1).Get(team+"/members").Want(200).Column("users", "uid"))

	tn.Patch(team, object("name", "Blues")).Want(200).Has("team.name", `"Blues"`)
	p.on(1).Get(mobileAPI+"/user/me").Has("user.teams.0.name", `"Blues"`)
	tn.Delete(team, "").Want(200)
	p.on(1).Get(mobileAPI+"/user/me").Has("user.teams", "[]")
	tn.Get(team + "/members").Want(404)
	tn.Put(team+"/members/"+removed.id, "").Want(404)
	tn.Get("/teams").Is(`{"teams":[],"nextCursor":null}`)
}

func TestADeletedGroupMakesRoomForAnother(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	member, last := "/members"+strings.TrimPrefix(tn.create(newEmail()), "/users"), ""
	for range 100 {
		last = "/training-groups/" + tn.newTrainingGroup()
		tn.Put(last+member, "").Want(200)
	}
	team := "/teams/" + tn.newTeam(object("name", "Reds"))
	tn.Put(team+member, "").Want(409).Says("at most 100")
	tn.Delete(last, "").Want(200)
	tn.Put(team+member, "").Want(200)
}

func TestTeamsAndMembersComeInPages(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	walk := func(path, list, field string) (ids []string) {
		for cursor, more := "", true; more; {
			page := tn.Get(path + "limit=2&cursor=" + cursor).Want(200)
			ids = append(ids, page.Column(list, field)...)
			cursor, more = page.At("nextCursor").(string)
		}
		return ids
	}
	var all, ofClub, members []string
	for i := range 5 {
		all = append(all, tn.newTeam(object("name", "Team", "organization_id", []string{club, rivalClub}[i%2])))
		if i%2 == 0 {
			ofClub = append(ofClub, all[i])
		}
		// Some of these documents are too large to be read with their page.
		members = append(members, strings.TrimPrefix(tn.create(newEmail(), `"attributes":`+object("a", strings.Repeat("x", i*3000))), "/users/"))
		tn.Put("/teams/"+all[0]+"/members/"+members[i], "").Want(200)
	}
	squad := tn.newTrainingGroup()
	same(t, "the teams", all, walk("/teams?", "teams", "id"))
	same(t, "the club's teams", ofClub, walk("/teams?organization_id="+club+"&", "teams", "id"))
	same(t, "the training groups", []string{squad}, walk("/training-groups?", "training_groups", "id"))
	same(t, "the members", slices.Sorted(slices.Values(members)), walk("/teams/"+all[0]+"/members?", "users", "uid"))
	for _, path := range []string{"/teams?cursor=e30", "/teams?organization_id=club", "/teams/" + all[0] + "/members?cursor=e30"} {
		tn.Get(path).Want(400)
	}
}

func TestBadTeamsAndAthletesAreRefused(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	tn.refuses(tn.Client, "POST", "/teams", bad("no name", `{}`, "name"), bad("a blank name", `{"name":" "}`, "name"),
		bad("bad values", `{"name":"a","athlete_subscriptions":-1,"athlete_manager_subscriptions":1.5,"gender":"any","sport_id":"x"}`,
			"athlete_subscriptions", "athlete_manager_subscriptions", "gender", "sport_id"))
	tn.refuses(tn.Client, "POST", "/training-groups", bad("a team's field", `{"gender":"mixed"}`, "gender"))
	tn.refuses(tn.Client, "PATCH", tn.create(newEmail())+"/athlete",
		bad("bad values", object("role", "boss", "training_status", "tired", "organization_id", ""), "role", "training_status", "organization_id"))
}

func TestATeamIsCreatedOnceUnderAKey(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	replies := atOnce(4, func(i int) *api.Reply {
		return tn.on(i).With(idempotencyKey, "reds").Post("/teams", object("name", "Reds"))
	})
	for _, reply := range replies {
		same(t, "the teams", []string{reply.Want(201).Text("team.id")}, tn.Get("/teams").Column("teams", "id"))
	}
}
