package partner

import (
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) getDocument(r *rest.Request) (rest.Reply, error) {
	d, content, err := a.Queries.Users.GetDocument(r.Context(), r.Caller, r.Tenant, r.Var("userId"), r.Var("documentId"))
	return rest.File(d.Name, d.ContentType, content), err
}
