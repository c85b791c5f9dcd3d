package partner

import (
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
	return groupAPI[trainingGroupReply, trainingGroupPage]{
		API: a, kind: group.TrainingGroup, noun: "training group", title: "TrainingGroup", pathVar: "trainingGroupId",
		body: rest.Body(readTrainingGroupPatch),
		wrap: func(g views.Group) trainingGroupReply { return trainingGroupReply{views.TrainingGroup(g)} },
	}.routes()
}

func readTrainingGroupPatch(f *input.Fields) group.Patch {
	f.Describe(schema.Named("TrainingGroupPatch"), schema.MergePatch)
	return readGroupPatch(f)
}
