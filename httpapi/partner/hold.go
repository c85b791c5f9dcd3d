package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) holdRoutes() []rest.Route {
	const path = client + "/users/{userId}/hold"
	return []rest.Route{
		{
			ID: "getHold", Method: http.MethodGet, Path: path,
			Summary:     "Find out whether a user is under a legal hold",
			Description: "Needs a key with the scope write or audit.",
			Auth:        a.require(domain.ReadHistory),
			Records:     rest.RecordsUserRead,
			Handler:     rest.Handle(a.getHold),
			Returns:     "Whether they are.",
		},
		{
			ID: "placeHold", Method: http.MethodPut, Path: path,
			Summary:     "Put a user under a legal hold",
			Description: "Every request to erase them then gets 409. It works on a deleted user too.",
			Auth:        a.require(domain.WriteUsers),
			Records:     rest.RecordsNothing,
			Handler:     rest.Handle(a.placeHold),
			Returns:     "The user is held.",
			Responses:   map[int]string{410: "The user was erased."},
			NoBody:      true,
		},
		{
			ID: "releaseHold", Method: http.MethodDelete, Path: path,
			Summary: "Release a user's legal hold",
			Auth:    a.require(domain.ReleaseHolds),
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.releaseHold),
			Returns: "The user can be erased again.",
			NoBody:  true,
		},
	}
}

type holdReply struct {
	Held bool `json:"held"`
}

func (a API) getHold(r *rest.Request) (*rest.Response[holdReply], error) {
	kept, err := a.Commands.Users.Retention(r.Context(), r.Command(), r.Var("userId"))
	return rest.Respond(holdReply{kept.Held}), err
}

func (a API) placeHold(r *rest.Request) (*rest.Response[rest.Success], error) {
	return rest.Done(a.Commands.Users.PlaceHold(r.Context(), r.Command(), r.Var("userId")))
}

func (a API) releaseHold(r *rest.Request) (*rest.Response[rest.Success], error) {
	return rest.Done(a.Commands.Users.ReleaseHold(r.Context(), r.Command(), r.Var("userId")))
}
