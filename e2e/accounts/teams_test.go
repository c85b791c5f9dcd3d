package accounts

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestTheMobileUserInFull(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	p.Get(kit.MobileAPI+"/user/me").Want(200).Has("user.role", `"athlete"`).Has("user.training_status", `"full_volume"`).
		Has("user.organization_id", "null").Has("user.personal_data.position", "null").Has("user.teams", "[]").Has("user.training_groups", "[]")

	tn.Patch(p.Path(), `{"phoneNumber":"9191234567","personalInfo":{"gender":"MALE","birthDate":"2000-01-01","height":180,"weight":63.5}}`).Want(200)
	athlete := kit.Object("role", "manager", "position", "Quarterback", "training_status", "inactive", "organization_id", kit.Club)
	tn.Patch(p.Path()+"/athlete", strings.NewReplacer("manager", "MANAGER", kit.Club, strings.ToUpper(kit.Club)).Replace(athlete)).Want(200).Has("athlete", athlete)
	tn.OnInstance(1).Get(p.Path()+"/athlete").Want(200).Has("athlete", athlete)
	details := fmt.Sprintf(`"name":"Womens Soccer","organization_id":%q,"athlete_subscriptions":10,"athlete_manager_subscriptions":3,
		"gender":"female","sport_id":%q`, kit.Club, kit.Football)
	created, squad := tn.Post("/teams", "{"+details+"}").Want(201), tn.NewTrainingGroup()
	team := created.Text("team.id")
	tn.Put("/teams/"+team+"/members/"+p.ID, "").Want(200)
	tn.Put("/training-groups/"+squad+"/members/"+p.ID, "").Want(200)

	got := p.OnInstance(1).Get(kit.MobileAPI + "/user/" + p.ID).Want(200)
	want := fmt.Sprintf(`{
		"id":%q, "created_date":%q, "updated_date":%q, "deleted_date":null, "organization_id":%q, "role":"manager", "training_status":"inactive",
		"biometric_data":{"gender":"male","height":{"ft_in":[5,11],"m":1.8},"mass":{"lb":140,"kg":63.5}},
		"personal_data":{"birth_date":"2000-01-01","email":%q,"first_name":"Ada","last_name":"Quill","phone_number":"9191234567","position":"Quarterback"},
		"training_groups":[{"id":%q}],
		"teams":[{"id":%q,%s,"created_at":%[9]q,"updated_at":%[9]q,"created_date":%[9]q,"updated_date":%[9]q}]}`,
		p.ID, got.Text("user.created_date"), got.Text("user.updated_date"), kit.Club, p.Email, squad, team, details, created.Text("team.created_at"))
	got.Has("user", want)
	tn.Visitor().Post(kit.MobileAPI+"/user/login", kit.Object("email", p.Email, "password", kit.Password)).Want(200).Has("user", want)
}

func TestManagersReachTheirOrganisationAlone(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	target, caller := tn.NewAthlete("athlete", kit.Club), tn.NewAthlete("athlete", kit.Club)
	gets := func(id string, want int) {
		t.Helper()
		caller.OnInstance(1).Get(kit.MobileAPI + "/user/" + id).Want(want)
		caller.OnInstance(1).Post(kit.MobileAPI+"/user/"+id+"/notify", kit.Object("message", kit.Unique("hello"))).Want(want)
	}
	for role, want := range map[string]int{
		"athlete": 403, "subject": 403, "consumer": 403, "manager": 200, "admin": 200, "super_admin": 200, "biometrix_admin": 200,
	} {
		tn.Patch(caller.Path()+"/athlete", kit.Object("role", role)).Want(200)
		gets(target.ID, want)
	}
	tn.Patch(caller.Path()+"/athlete", kit.Object("role", "super_admin")).Want(200)
	gets(uuid.NewString(), 403)
	for _, p := range []kit.Person{target, caller} {
		tn.Patch(p.Path()+"/athlete", `{"organization_id":null}`).Want(200)
		gets(target.ID, 403)
	}
	tn.Under(kit.MobileAPI).Post("/user/"+uuid.NewString()+"/notify", kit.Object("message", "hello")).Want(404)
}

func TestMembershipsEndWithTheirTeamOrUser(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	id, p, deleted, removed := tn.NewTeam(kit.Object("name", "Reds")), tn.NewPerson(), tn.NewPerson(), tn.NewPerson()
	team := "/teams/" + id
	for _, member := range []kit.Person{p, p, deleted, removed} {
		tn.Put(team+"/members/"+member.ID, "").Want(200)
	}
	tn.Put(team+"/members/"+uuid.NewString(), "").Want(404)
	tn.Put("/training-groups/"+id+"/members/"+p.ID, "").Want(404)
	tn.Get("/training-groups/" + id).Want(404)
	tn.Get("/teams/%00").Want(404)

	tn.Delete(deleted.Path(), `{"deleteUserData":false}`).Want(200)
	tn.Delete(team+"/members/"+removed.ID, "").Want(200)
	removed.Get(kit.MobileAPI+"/user/me").Has("user.teams", "[]")
	kit.Same(t, "the members", []string{p.ID}, tn.OnInstance(1).Get(team+"/members").Want(200).Column("users", "uid"))

	tn.Patch(team, kit.Object("name", "Blues")).Want(200).Has("team.name", `"Blues"`)
	p.OnInstance(1).Get(kit.MobileAPI+"/user/me").Has("user.teams.0.name", `"Blues"`)
	tn.Delete(team, "").Want(200)
	p.OnInstance(1).Get(kit.MobileAPI+"/user/me").Has("user.teams", "[]")
	tn.Get(team + "/members").Want(404)
	tn.Put(team+"/members/"+removed.ID, "").Want(404)
	tn.Get("/teams").Is(`{"teams":[],"nextCursor":null}`)
}

func TestADeletedGroupMakesRoomForAnother(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	member, last := "/members"+strings.TrimPrefix(tn.Create(kit.NewEmail()), "/users"), ""
	for range 100 {
		last = "/training-groups/" + tn.NewTrainingGroup()
		tn.Put(last+member, "").Want(200)
	}
	team := "/teams/" + tn.NewTeam(kit.Object("name", "Reds"))
	tn.Put(team+member, "").Want(409).Says("at most 100")
	tn.Delete(last, "").Want(200)
	tn.Put(team+member, "").Want(200)
}

func TestTeamsAndMembersComeInPages(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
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
		all = append(all, tn.NewTeam(kit.Object("name", "Team", "organization_id", []string{kit.Club, kit.RivalClub}[i%2])))
		if i%2 == 0 {
			ofClub = append(ofClub, all[i])
		}
		// Some of these documents are too large to be read with their page.
		members = append(members, strings.TrimPrefix(tn.Create(kit.NewEmail(), `"attributes":`+kit.Object("a", strings.Repeat("x", i*3000))), "/users/"))
		tn.Put("/teams/"+all[0]+"/members/"+members[i], "").Want(200)
	}
	squad := tn.NewTrainingGroup()
	kit.Same(t, "the teams", all, walk("/teams?", "teams", "id"))
	kit.Same(t, "the club's teams", ofClub, walk("/teams?organization_id="+kit.Club+"&", "teams", "id"))
	kit.Same(t, "the training groups", []string{squad}, walk("/training-groups?", "training_groups", "id"))
	kit.Same(t, "the members", slices.Sorted(slices.Values(members)), walk("/teams/"+all[0]+"/members?", "users", "uid"))
	for _, path := range []string{"/teams?cursor=e30", "/teams?organization_id=club", "/teams/" + all[0] + "/members?cursor=e30"} {
		tn.Get(path).Want(400)
	}
}

func TestBadTeamsAndAthletesAreRefused(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Refuses(tn.Client, "POST", "/teams", kit.Bad("no name", `{}`, "name"), kit.Bad("a blank name", `{"name":" "}`, "name"),
		kit.Bad("bad values", `{"name":"a","athlete_subscriptions":-1,"athlete_manager_subscriptions":1.5,"gender":"any","sport_id":"x"}`,
			"athlete_subscriptions", "athlete_manager_subscriptions", "gender", "sport_id"))
	tn.Refuses(tn.Client, "POST", "/training-groups", kit.Bad("a team's field", `{"gender":"mixed"}`, "gender"))
	tn.Refuses(tn.Client, "PATCH", tn.Create(kit.NewEmail())+"/athlete",
		kit.Bad("bad values", kit.Object("role", "boss", "training_status", "tired", "organization_id", ""), "role", "training_status", "organization_id"))
}

func TestATeamIsCreatedOnceUnderAKey(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	replies := kit.Concurrently(4, func(i int) *api.Reply {
		return tn.OnInstance(i).With(kit.IdempotencyKey, "reds").Post("/teams", kit.Object("name", "Reds"))
	})
	for _, reply := range replies {
		kit.Same(t, "the teams", []string{reply.Want(201).Text("team.id")}, tn.Get("/teams").Column("teams", "id"))
	}
}
