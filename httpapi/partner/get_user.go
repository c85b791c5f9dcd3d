package partner

import (
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readmodel/views"
)

type userReply struct {
	User views.User `json:"user"`
}

func init() { schema.Define[userReply]("UserReply") }

func (a API) getUser(r *rest.Request, at *history.Moment) (*rest.Response[userReply], error) {
	id := r.Var("userId")
	if at != nil {
		u, err := a.Queries.History.UserAt(r.Context(), r.Caller, r.Tenant, id, *at)
		return rest.Respond(userReply{views.NewUser(id, u)}), err
	}
	u, err := a.Queries.Users.Get(r.Context(), r.Caller, r.Tenant, id)
	return rest.Document[userReply](u.Document).WithETag(u.Revision), err
}
