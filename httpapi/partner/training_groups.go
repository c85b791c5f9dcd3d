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

type trainingGroupReply struct {
	TrainingGroup views.TrainingGroup `json:"training_group"`
}

type trainingGroupPage struct {
	TrainingGroups []views.TrainingGroup `json:"training_groups"`
	rest.Paging
}

func (a API) trainingGroupRoutes() []rest.Route {
	const one = client + "/training-groups/{trainingGroupId}"
	g := groupAPI[trainingGroupReply, trainingGroupPage]{
		API: a, kind: group.TrainingGroup,
		wrap: func(g views.Group) trainingGroupReply { return trainingGroupReply{views.TrainingGroup(g)} },
	}
	ref, patch := g.refInPath("trainingGroupId"), rest.Body(readTrainingGroupPatch)
	read, write := a.require(domain.ReadUsers), a.require(domain.WriteUsers)
	return []rest.Route{
		{
			ID: "listTrainingGroups", Method: http.MethodGet, Path: client + "/training-groups",
			Summary: "List training groups, oldest first",
			Auth:    read,
			Handler: rest.HandleWith(rest.Query(readGroupQuery), g.list),
			Returns: "A page.",
		},
		{
			ID: "createTrainingGroup", Method: http.MethodPost, Path: client + "/training-groups",
			Summary: "Create a training group",
			Auth:    write,
			Handler: rest.HandleWith(patch, g.create),
			Status:  http.StatusCreated,
			Returns: "The new training group.",
			Errors:  []int{http.StatusConflict},
		},
		{
			ID: "getTrainingGroup", Method: http.MethodGet, Path: one,
			Summary: "Get a training group",
			Auth:    read,
			Handler: rest.HandleWith(ref, g.get),
			Returns: "The training group.",
		},
		{
			ID: "patchTrainingGroup", Method: http.MethodPatch, Path: one,
			Summary: "Change a training group, by a merge patch",
			Auth:    write,
			Handler: rest.HandleWithBoth(ref, patch, g.patch),
			Returns: "The training group.",
		},
		{
			ID: "deleteTrainingGroup", Method: http.MethodDelete, Path: one,
			Summary: "Delete a training group and its memberships",
			Auth:    write,
			Handler: rest.HandleWith(ref, g.delete),
			Returns: "It is gone.",
			NoBody:  true,
		},
		{
			ID: "listTrainingGroupMembers", Method: http.MethodGet, Path: one + "/members",
			Summary: "List the members, by id",
			Auth:    read,
			Handler: rest.HandleWithBoth(ref, rest.Query(readMemberQuery), g.listMembers),
			Returns: "A page of users.",
		},
		{
			ID: "addTrainingGroupMember", Method: http.MethodPut, Path: one + "/members/{userId}",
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
			ID: "removeTrainingGroupMember", Method: http.MethodDelete, Path: one + "/members/{userId}",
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

func readTrainingGroupPatch(f *input.Fields) group.Patch {
	f.Describe(schema.Named("TrainingGroupPatch"), schema.MergePatch)
	return readGroupPatch(f)
}
