package partner

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readmodel/views"
)

type teamReply struct {
	Team views.Team `json:"team"`
}

type teamPage struct {
	Teams []views.Team `json:"teams"`
	rest.Paging
}

func (a API) teamRoutes() []rest.Route {
	return groupAPI[teamReply, teamPage]{
		API: a, kind: group.Team, noun: "team", title: "Team", pathVar: "teamId",
		body: rest.Body(readTeamPatch), example: createTeamExample,
		wrap: func(g views.Group) teamReply { return teamReply{views.Team(g)} },
	}.routes()
}

func readTeamPatch(f *input.Fields) group.Patch {
	f.Describe(schema.Named("TeamPatch"), schema.MergePatch,
		schema.Field("name", schema.NotNull, schema.Doc("Required of a new team.")))
	p := readGroupPatch(f)
	p.AthleteSubscriptions = input.Int(f, "athlete_subscriptions", group.ParseSubscriptions, schema.Min(0))
	p.ManagerSubscriptions = input.Int(f, "athlete_manager_subscriptions", group.ParseSubscriptions, schema.Min(0))
	p.Gender = input.Text(f, "gender", group.ParseGender)
	p.SportID = input.Text(f, "sport_id", domain.ParseUUID, schema.UUID)
	return p
}
