package admin

import (
	"net/http"

	"github.com/rollbook/rollbook/domain/operator"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) operatorRoutes() []rest.Route {
	const (
		all = Prefix + "operators"
		one = all + "/{operatorId}"
	)
	admin := a.Auth.RequireAdmin()
	patch := rest.Body(input.OperatorPatch, schema.Named("OperatorPatch"), schema.MergePatch)
	return []rest.Route{
		{
			ID: "addOperator", Method: http.MethodPost, Path: all,
			Summary: "Add an operator, who signs in to the console by name",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(input.NewOperator, schema.Named("NewOperator")), a.addOperator),
			Status:  http.StatusCreated,
			Returns: "The operator. They are mailed a link to set their password.",
			Errors:  []int{409},
			Example: addOperatorExample,
		},
		{
			ID: "listOperators", Method: http.MethodGet, Path: all,
			Summary: "List operators",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.listOperators),
			Returns: "All operators, by email.",
		},
		{
			ID: "patchOperator", Method: http.MethodPatch, Path: one,
			Summary: "Change an operator's role or clients",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(patch, a.patchOperator),
			Returns: "The operator after the change, which holds from their next request on.",
			Example: patchOperatorExample,
		},
		{
			ID: "removeOperator", Method: http.MethodDelete, Path: one,
			Summary: "Remove an operator",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.removeOperator),
			Status:  http.StatusNoContent,
			Returns: "They are signed out on every instance.",
			NoBody:  true,
		},
		{
			ID: "getOperatorHistory", Method: http.MethodGet, Path: one + "/history",
			Summary: "List who added, changed and removed an operator",
			Auth:    admin,
			Records: rest.RecordsHistoryRead,
			Handler: rest.HandleWith(rest.Query(input.TimelineQuery), a.operatorHistory),
			Returns: "A page, oldest first. Their access is in the attributes role and clients.",
		},
		{
			ID: "resetOperatorFactors", Method: http.MethodDelete, Path: one + "/factors",
			Summary: "Remove an operator's second factors",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.resetOperatorFactors),
			Status:  http.StatusNoContent,
			Returns: "They are signed out, and enrol again at their next sign-in.",
			NoBody:  true,
		},
	}
}

func (a API) addOperator(r *rest.Request, n operator.New) (*rest.Response[views.Operator], error) {
	added, err := a.Commands.Operators.Add(r.Context(), r.Command(), n)
	return rest.Respond(views.NewOperator(added.ID, added.User)).WithPosition(added.Receipt), err
}

type operatorList struct {
	Operators []views.Operator `json:"operators"`
}

func (a API) listOperators(r *rest.Request) (*rest.Response[operatorList], error) {
	operators, err := a.Queries.Operators.List(r.Context(), r.Caller)
	return rest.Respond(operatorList{operators}), err
}

func (a API) patchOperator(r *rest.Request, patch operator.Patch) (*rest.Response[views.Operator], error) {
	changed, err := a.Commands.Operators.Change(r.Context(), r.Command(), r.Var("operatorId"), patch)
	return rest.Respond(views.NewOperator(changed.ID, changed.User)).WithPosition(changed.Receipt), err
}

func (a API) removeOperator(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	receipt, err := a.Commands.Operators.Remove(r.Context(), r.Command(), r.Var("operatorId"))
	return rest.Empty().WithPosition(receipt), err
}

func (a API) resetOperatorFactors(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	receipt, err := a.Commands.Operators.ResetFactors(r.Context(), r.Command(), r.Var("operatorId"))
	return rest.Empty().WithPosition(receipt), err
}

type historyPage = history.Page[history.Entry]

func (a API) operatorHistory(r *rest.Request, query history.TimelineQuery) (*rest.Response[historyPage], error) {
	query.ID = r.Var("operatorId")
	page, err := a.Queries.Access.OperatorHistory(r.Context(), r.Caller, query)
	return rest.Respond(page), err
}

func init() { schema.Define[views.Operator]("Operator") }
