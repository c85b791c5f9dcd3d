package partner

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/records"
	"github.com/rollbook/rollbook/readmodel/views"
)

var (
	collectionInPath = rest.PathVar("collection", parseCollection, schema.Slug)
	recordData       = rest.FreeformBody(schema.Doc("The record's data: at most 512 KiB."))
)

func parseCollection(text string) (user.Collection, error) {
	collection, err := user.ParseCollection(text)
	if err != nil {
		return "", domain.Invalid("collection", err.Error())
	}
	return collection, nil
}

type recordReply struct {
	Record views.Record `json:"record"`
}

func (a API) addRecord(r *rest.Request, to user.Collection, data freeform.Object) (*rest.Response[recordReply], error) {
	added, err := a.Commands.Users.AddRecord(r.Context(), r.Command(), r.UserRef(r.Var("userId")), to, data)
	return rest.Respond(recordReply{views.NewRecord(added.Record, added.Time)}).WithPosition(added.Receipt), err
}

func readRecordQuery(q *input.Query) records.Query {
	return records.Query{Limit: input.Limit(q), Cursor: input.Cursor(q)}
}

type recordPage struct {
	Records []views.Record `json:"records"`
	rest.Paging
}

func (a API) listRecords(r *rest.Request, of user.Collection, query records.Query) (*rest.Response[recordPage], error) {
	query.Tenant, query.UserID, query.Collection = r.Tenant, r.Var("userId"), of
	page, err := a.Queries.Records.List(r.Context(), r.Caller, query)
	return rest.List[recordPage](page), err
}
