package console

import (
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/names"
	"github.com/rollbook/rollbook/readmodel/views"
)

type searchPage struct {
	Search string
	Rows   []foundRow
	// Cut says that there may be more matches than are shown.
	Cut bool
}

type foundRow struct {
	party
	FormerEmail string
}

func (a API) search(r *rest.Request) (rest.Reply, error) {
	query, err := input.ReadQuery(r.URL.RawQuery, input.UserQuery)
	if err != nil {
		return rest.Reply{}, err
	}
	found, err := a.Queries.Names.Search(r.Context(), r.Caller, r.Tenant, query.Search, pageLength)
	rows := views.Each(found, func(m names.Match) foundRow { return foundRow{linked(r, m.Party), m.FormerEmail} })
	return render(r, "search", top("Search"), searchPage{query.Search, rows, len(rows) >= pageLength}), err
}
