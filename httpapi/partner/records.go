package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/records"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) addRecord(r *rest.Request) (rest.Reply, error) {
	collection, err := collectionInPath(r)
	if err != nil {
		return rest.Reply{}, err
	}
	data, err := input.Parse(r.Content)
	if err != nil {
		return rest.Reply{}, err
	}
	added, err := a.Commands.Users.AddRecord(r.Context(), r.Command(), r.UserRef(r.Var("userId")), collection, data)
	return rest.JSON(http.StatusCreated, struct {
		Record views.Record `json:"record"`
	}{views.NewRecord(added.Record, added.Time)}).Wrote(added.Receipt), err
}

func (a API) listRecords(r *rest.Request) (rest.Reply, error) {
	collection, err := collectionInPath(r)
	if err != nil {
		return rest.Reply{}, err
	}
	query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) records.Query {
		return records.Query{
			Tenant: r.Tenant, UserID: r.Var("userId"), Collection: collection,
			Limit: input.Limit(q), Cursor: input.Cursor(q),
		}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	page, err := a.Queries.Records.List(r.Context(), r.Caller, query)
	return rest.List("records", page, nil), err
}

func collectionInPath(r *rest.Request) (user.Collection, error) {
	collection, err := user.ParseCollection(r.Var("collection"))
	if err != nil {
		return "", domain.Invalid("collection", err.Error())
	}
	return collection, nil
}
