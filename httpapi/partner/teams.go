package partner

import (
	"net/http"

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
	const one = client + "/teams/{teamId}"
	g := groupAPI[teamReply, teamPage]{
		API: a, kind: group.Team,
		wrap: func(g views.Group) teamReply { return teamReply{views.Team(g)} },
	}
	ref, patch := g.refInPath("teamId"), rest.Body(readTeamPatch)
	read, write := a.require(domain.ReadUsers), a.require(domain.WriteUsers)
	return []rest.Route{
		{
			ID: "listTeams", Method: http.MethodGet, Path: client + "/teams",
			Summary: "List teams, oldest first",
			Auth:    read,
			Handler: rest.HandleWith(rest.Query(readGroupQuery), g.list),
			Returns: "A page.",
		},
		{
			ID: "createTeam", Method: http.MethodPost, Path: client + "/teams",
			Summary: "Create a team",
			Auth:    write,
			Handler: rest.HandleWith(patch, g.create),
			Status:  http.StatusCreated,
			Returns: "The new team.",
			Errors:  []int{http.StatusConflict},
			Example: createTeamExample,
		},
		{
			ID: "getTeam", Method: http.MethodGet, Path: one,
			Summary: "Get a team",
			Auth:    read,
			Handler: rest.HandleWith(ref, g.get),
			Returns: "The team.",
		},
		{
			ID: "patchTeam", Method: http.MethodPatch, Path: one,
			Summary: "Change a team, by a merge patch",
			Auth:    write,
			Handler: rest.HandleWithBoth(ref, patch, g.patch),
			Returns: "The team.",
		},
		{
			ID: "deleteTeam", Method: http.MethodDelete, Path: one,
			Summary: "Delete a team and its memberships",
			Auth:    write,
			Handler: rest.HandleWith(ref, g.delete),
			Returns: "It is gone.",
			NoBody:  true,
		},
		{
			ID: "listTeamMembers", Method: http.MethodGet, Path: one + "/members",
			Summary: "List the members, by id",
			Auth:    read,
			Handler: rest.HandleWithBoth(ref, rest.Query(readMemberQuery), g.listMembers),
			Returns: "A page of users.",
		},
		{
			ID: "addTeamMember", Method: http.MethodPut, Path: one + "/members/{userId}",
			Summary: "Add a member; a user is in at most 100 teams and training groups",
			Auth:    write,
			Handler: rest.HandleWith(ref, g.addMember),
			Returns: "The change is stored, and every read shows it.",
			DataKey: userInPath,
			ETag:    true,
			IfMatch: true,
			NoBody:  true,
		},
		{
			ID: "removeTeamMember", Method: http.MethodDelete, Path: one + "/members/{userId}",
			Summary: "Remove a member",
			Auth:    write,
			Handler: rest.HandleWith(ref, g.removeMember),
			Returns: "The change is stored, and every read shows it.",
			DataKey: userInPath,
			ETag:    true,
			IfMatch: true,
			NoBody:  true,
		},
	}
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
